//! The scalable networks of the papers, with their terminals set.
//!
//! All are grids of undirected links, whose nodes are named like `r1c2` from 1. Each function fails
//! with [`Error::InvalidArgument`] for a grid with no node, or with more than 2^24.

use sop_core::{Error, Probability};

use crate::Network;

fn between(
    rows: usize,
    columns: usize,
    terminals: [(usize, usize); 2],
    link: Probability,
) -> Result<Network, Error> {
    if !(1..=1 << 24).contains(&rows.saturating_mul(columns)) {
        return Err(Error::InvalidArgument("a grid must have from 1 to 2^24 nodes"));
    }
    let (mut network, id) = (Network::new(), |(row, column)| format!("r{row}c{column}"));
    for (row, column) in (1..=rows).flat_map(|row| (1..=columns).map(move |column| (row, column))) {
        network.add_node(&id((row, column)), None)?;
        for earlier in [(row, column - 1), (row - 1, column)]
            .into_iter()
            .filter(|&(row, column)| row > 0 && column > 0)
        {
            network.add_link(&id(earlier), &id((row, column)), link)?;
        }
    }
    network.set_terminals(terminals.map(id))?;
    Ok(network)
}

/// Grid (n, m): from one corner to the opposite one.
pub fn grid(rows: usize, columns: usize, link: Probability) -> Result<Network, Error> {
    between(rows, columns, [(1, 1), (rows, columns)], link)
}

/// Rescom (n, m): from the middle of the first row to the middle of the last.
pub fn rescom(rows: usize, columns: usize, link: Probability) -> Result<Network, Error> {
    between(rows, columns, [(1, columns.div_ceil(2)), (rows, columns / 2 + 1)], link)
}

/// Taxi (n, m): between two nodes at the centre. Where there is only one, the source is above it.
pub fn taxi(rows: usize, columns: usize, link: Probability) -> Result<Network, Error> {
    let (source, target) =
        ((rows.div_ceil(2), columns.div_ceil(2)), (rows / 2 + 1, columns / 2 + 1));
    let source = if source == target && source.0 > 1 { (source.0 - 1, source.1) } else { source };
    between(rows, columns, [source, target], link)
}

/// R(v) of the SODA paper: a row of `squares` squares, which is Grid (2, v + 1).
pub fn ladder(squares: usize, link: Probability) -> Result<Network, Error> {
    grid(2, squares.saturating_add(1), link)
}

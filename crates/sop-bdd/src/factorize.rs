//! The factorization of Rauzy, Châtelet, Dutuit and Bérenguer (section 5.2), kept as a ZBDD.
//!
//! With v the first variable, a sum becomes v.A + ~v.B + C, and A, B and C are factorized in turn.
//! None of them has v, so converting to a BDD joins small diagrams under one new node, where adding
//! one product at a time would walk the whole diagram for each.
//!
//! Unlike the paper, equal sub-formulas are stored once, and so converted once. That makes the
//! result a zero-suppressed diagram over literals.

use sop_core::{Dnf, Lease, Lit, Meter, Stop, Var};

use crate::{
    kernel::{Edge, Node, NodeTable},
    order::frequency_order,
    rows::{Listed, Row, Word, sort_rows},
};

/// In a random formula, a step of the factorization stands for about one product.
const PRODUCTS_PER_STEP_WITH_STRUCTURE: usize = 2;

/// Whether a factorization of so many steps shows that the products share much.
pub fn has_structure(dnf: &Dnf, steps: usize) -> bool {
    PRODUCTS_PER_STEP_WITH_STRUCTURE * steps <= dnf.len()
}

/// A factorized formula. A node stands for `literal`.`high` + `low`; its `level` is the position of
/// that literal. Edges are never complemented, but for the constant false.
#[derive(Debug)]
pub(crate) struct Factorized {
    table: NodeTable,
    pub(crate) root: Edge,
    /// For each position: its variable's level, and whether the literal is negative.
    pub(crate) literals: Vec<(u32, bool)>,
}

impl Factorized {
    /// Factorizes a formula with no contradictory product. `order` has all of its variables.
    pub(crate) fn new(dnf: &Dnf, order: &[Var], meter: &mut Meter) -> Result<Self, Stop> {
        meter.enter("factorizing");
        let _lease = meter.lease(32 * order.len())?;
        let signs: &[bool] = if dnf.has_negation() { &[false, true] } else { &[false] };
        let mut positions = vec![0; 2 * order.len()];
        let mut literals = Vec::with_capacity(signs.len() * order.len());
        for (level, var) in (0..).zip(order) {
            for &is_negative in signs {
                positions[2 * var.index() + usize::from(is_negative)] = literals.len() as u32;
                literals.push((level, is_negative));
            }
        }

        let mut table = NodeTable::new(dnf.len().min(1024), meter);
        let root = match literals.len() {
            0..=64 => share(&mut word_rows::<u64>(dnf, &positions, meter)?.0, &mut table, meter)?,
            65..=128 => {
                share(&mut word_rows::<u128>(dnf, &positions, meter)?.0, &mut table, meter)?
            }
            _ => share_slices(dnf, &positions, &mut table, meter)?,
        };
        table.release_spare();
        Ok(Self { table, root, literals })
    }

    /// The nodes, children first, after the terminal. The root reaches all of them.
    pub(crate) fn nodes(&self) -> &[Node] {
        self.table.nodes()
    }
}

/// The value of a formula that has no contradictory product, by its factorization in the paper's order;
/// `None` if that shows no [structure](has_structure).
/// `step` makes that of `literal`.`with` + `without`, and is called once for equal sub-formulas.
pub fn fold_factorized<T: Copy + std::ops::Not<Output = T>>(
    dnf: &Dnf,
    truth: T,
    mut step: impl FnMut(Lit, T, T) -> T,
    meter: &mut Meter,
) -> Result<Option<T>, Stop> {
    let order = frequency_order(dnf, meter)?;
    let formula = Factorized::new(dnf, &order, meter)?;
    if !has_structure(dnf, formula.nodes().len() - 1) {
        return Ok(None);
    }
    let _lease = meter.lease(formula.nodes().len() * size_of::<T>())?;
    let mut values = vec![truth];
    let value =
        |values: &[T], edge: Edge| if edge == Edge::FALSE { !truth } else { values[edge.index()] };
    for node in &formula.nodes()[1..] {
        meter.tick(4)?;
        let (level, is_negative) = formula.literals[node.level as usize];
        let var = order[level as usize];
        let literal = if is_negative { var.negative() } else { var.positive() };
        values.push(step(literal, value(&values, node.high), value(&values, node.low)));
    }
    Ok(Some(value(&values, formula.root)))
}

fn word_rows<W>(dnf: &Dnf, positions: &[u32], meter: &mut Meter) -> Result<(Vec<W>, Lease), Stop>
where
    W: Word,
{
    let lease = meter.lease(2 * dnf.len() * size_of::<W>())?;
    let bits: Vec<W> = positions.iter().map(|&position| W::bit(position)).collect();
    let mut rows = Vec::with_capacity(dnf.len());
    for product in dnf.products() {
        meter.tick(product.len() / 4 + 1)?;
        rows.push(product.iter().fold(W::default(), |row, lit| row | bits[lit.index()]));
    }
    Ok((rows, lease))
}

fn share_slices(
    dnf: &Dnf,
    positions: &[u32],
    table: &mut NodeTable,
    meter: &mut Meter,
) -> Result<Edge, Stop> {
    let _lease = meter.lease(4 * dnf.literal_count() + 32 * dnf.len())?;
    let mut store = vec![0; dnf.literal_count()];
    let mut unused = &mut store[..];
    let mut rows = Vec::with_capacity(dnf.len());
    for product in dnf.products() {
        meter.tick(product.len() + 1)?;
        let row;
        (row, unused) = unused.split_at_mut(product.len());
        row.iter_mut().zip(product).for_each(|(slot, lit)| *slot = positions[lit.index()]);
        row.sort_unstable();
        rows.push(Listed(row));
    }
    share(&mut rows, table, meter)
}

/// Builds the diagram of the rows from the bottom up.
///
/// In sorted order, rows with a common beginning are adjacent, and what follows that beginning
/// arrives last literal first: the order in which a chain of low edges is built.
fn share<R: Row>(
    rows: &mut Vec<R>,
    table: &mut NodeTable,
    meter: &mut Meter,
) -> Result<Edge, Stop> {
    sort_rows(rows, meter)?;
    // The literals of the previous row, each with the finished sum of the alternatives to it.
    let mut open: Vec<(u32, Edge)> = Vec::new();
    let mut sum = Edge::FALSE;
    let mut previous = R::default();
    for &row in rows.iter() {
        let (shared, rest) = row.beyond(previous);
        meter.tick(1 + open.len() - shared)?;
        for (level, low) in open.drain(shared..).rev() {
            sum = table.intern(Node { level, low, high: sum }, meter)?;
        }
        for position in rest {
            open.push((position, std::mem::replace(&mut sum, Edge::FALSE)));
        }
        (sum, previous) = (Edge::TRUE, row);
    }
    for (level, low) in open.into_iter().rev() {
        meter.tick(1)?;
        sum = table.intern(Node { level, low, high: sum }, meter)?;
    }
    Ok(sum)
}

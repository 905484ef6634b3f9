//! Variable orders by a depth-first, leftmost walk, after Rauzy's "Some disturbing facts about depth
//! first left most variable ordering heuristics for binary decision diagrams".

pub(crate) mod influence;
pub(crate) mod overlap;
mod width;

use sop_core::{Budget, Meter, Stop, Var, support::var_at};
pub use width::Numbering;

use crate::{Top, graph::Net};

/// How the variables of a tree's BDD are ordered. All but the first sort the arguments of each gate
/// and then walk depth first and leftmost; equal weights stay as they were written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// Several orders take turns under growing budgets, and the first to finish wins. The order in
    /// which arguments were written plays no part.
    #[default]
    Auto,
    /// Pure DFLM: no sorting.
    AsWritten,
    /// DDS: the top weighs 1, and all else the sum of the gates that use it. Heaviest first.
    DecreasingDownwardSums,
    /// DUS: an event weighs 1, and a gate the sum of its arguments. Heaviest first.
    DecreasingUpwardSums,
    /// The same weights, lightest first, as Minato, Ishiura and Yajima had it.
    IncreasingUpwardSums,
    /// The arguments of the most gates first, as Fujita, Fujisawa and Kawato had it.
    Occurrences,
}

impl Top<'_> {
    /// The variables of the tree as written, from the top of a BDD down. With no BDD to judge by,
    /// [`Order::Auto`] is [`Order::DecreasingUpwardSums`].
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn variable_order(self, order: Order, budget: &Budget) -> Result<Vec<Var>, Stop> {
        let meter = &mut Meter::start(budget);
        Ok(arranged(&self.net(meter)?, order, meter)?
            .inputs()
            .map(|input| var_at(input as usize))
            .collect())
    }
}

/// The net with its arguments sorted. Its nodes, and so its inputs, are then in the order.
pub(crate) fn arranged(net: &Net, order: Order, meter: &mut Meter) -> Result<Net, Stop> {
    let weights = match order {
        Order::AsWritten => vec![0.0; net.graph.len()],
        Order::DecreasingDownwardSums => downward_sums(net, meter)?,
        Order::Occurrences => net.uses(meter)?.into_iter().map(f64::from).collect(),
        Order::Auto | Order::DecreasingUpwardSums | Order::IncreasingUpwardSums => {
            upward_sums(net, meter)?
        }
    };
    let sign = if order == Order::IncreasingUpwardSums { 1.0 } else { -1.0 };
    net.sorted_by(|arg| sign * weights[arg.node()], meter)
}

fn downward_sums(net: &Net, meter: &mut Meter) -> Result<Vec<f64>, Stop> {
    let mut weights = vec![0.0; net.graph.len()];
    net.roots.iter().for_each(|root| weights[root.node()] += 1.0);
    for node in (0..weights.len()).rev() {
        meter.tick(net.graph.args(node).len() + 1)?;
        net.graph.args(node).iter().for_each(|arg| weights[arg.node()] += weights[node]);
    }
    Ok(weights)
}

fn upward_sums(net: &Net, meter: &mut Meter) -> Result<Vec<f64>, Stop> {
    let mut weights = vec![0.0];
    for args in (1..net.graph.len()).map(|node| net.graph.args(node)) {
        meter.tick(args.len() + 1)?;
        weights.push(if args.is_empty() {
            1.0
        } else {
            args.iter().map(|arg| weights[arg.node()]).sum()
        });
    }
    Ok(weights)
}

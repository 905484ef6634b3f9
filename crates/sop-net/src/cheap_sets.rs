//! The minimal paths or cuts within an allowance, without the network's BDD.
//!
//! A node is reached if some link to it works and comes from one that is reached. It is cut off if every link to it
//! fails or comes from one that is cut off. Either rule is repeated until nothing changes.

use std::collections::VecDeque;

use hashbrown::HashMap;
use sop_bdd::{
    CutSets,
    support::{Allowance, SetStore, Sets},
};
use sop_core::{Error, Lit, Meter, Stop, Var, support::collections::var_at};

use crate::{Network, network::Demand};

/// Pruned families depend little on the order, so it is searched for only as if so few states were at stake.
const FEW_STATES: usize = 256;

/// The two connectives as paths have them. For cuts they change places.
struct Algebra {
    store: SetStore,
    are_cuts: bool,
    levels: HashMap<Var, u32>,
}

impl Algebra {
    fn constant(&self, works: bool) -> Sets {
        if works == self.are_cuts { Sets::NONE } else { Sets::EMPTY_SET }
    }

    /// A node without a variable cannot fail.
    fn part(&mut self, var: Option<Var>, meter: &mut Meter) -> Result<Sets, Stop> {
        var.map_or(Ok(self.constant(true)), |var| self.store.single(self.levels[&var], meter))
    }

    fn both(&mut self, f: Sets, g: Sets, meter: &mut Meter) -> Result<Sets, Stop> {
        if self.are_cuts { self.store.or(f, g, meter) } else { self.store.and(f, g, meter) }
    }

    fn either(&mut self, f: Sets, g: Sets, meter: &mut Meter) -> Result<Sets, Stop> {
        if self.are_cuts { self.store.and(f, g, meter) } else { self.store.or(f, g, meter) }
    }
}

impl Network {
    /// The minimal paths or cuts within an allowance.
    ///
    /// # Errors
    /// Those of [`Network::minimal_paths`].
    #[doc(hidden)]
    pub fn cheap_sets(
        &self,
        allowance: Allowance<'_>,
        are_cuts: bool,
        meter: &mut Meter,
    ) -> Result<CutSets, Error> {
        let Demand { sources, targets } = self.demand()?;
        let (links, mut variables) = self.relevant_links(FEW_STATES, meter)?;
        // A terminal without any relevant link can fail too.
        variables.extend(sources.iter().chain(&targets).filter_map(|&node| self.nodes[node].var));
        let ways = self.ways(links.iter().copied(), meter)?;
        let literals: Vec<Lit> = variables
            .iter()
            .map(|&var| if are_cuts { var.negative() } else { var.positive() })
            .collect();
        let costs = literals.iter().map(|&literal| allowance.cost(literal)).collect();
        let levels = variables.iter().copied().zip(0..variables.len() as u32).rev().collect();
        let mut algebra =
            Algebra { store: SetStore::new(costs, allowance.total, meter), are_cuts, levels };

        meter.enter("building the sets");
        let mut reached = vec![algebra.constant(false); self.nodes.len()];
        let mut pending = VecDeque::from(sources);
        let mut is_pending = vec![false; self.nodes.len()];
        for &source in &pending {
            reached[source] = algebra.part(self.nodes[source].var, meter)?;
        }
        while let Some(node) = pending.pop_front() {
            is_pending[node] = false;
            algebra.store.collect_if_due(&mut reached, meter)?;
            for &(next, link) in ways.get(node) {
                let link = algebra.part(Some(var_at(link)), meter)?;
                let end = algebra.part(self.nodes[next].var, meter)?;
                let step = algebra.both(link, end, meter)?;
                let through = algebra.both(reached[node], step, meter)?;
                let wider = algebra.either(reached[next], through, meter)?;
                let has_changed = std::mem::replace(&mut reached[next], wider) != wider;
                if has_changed && !std::mem::replace(&mut is_pending[next], true) {
                    pending.push_back(next);
                }
            }
        }
        let all = targets.iter().try_fold(algebra.constant(true), |all, &terminal| {
            algebra.both(all, reached[terminal], meter)
        })?;
        Ok(CutSets::new(algebra.store.family(all, |level| literals[level as usize], meter)?, false))
    }
}

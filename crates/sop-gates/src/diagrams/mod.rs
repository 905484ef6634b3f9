//! Building the BDDs of some gates in one order, as a task beside the other orders.
//!
//! That several orders on several rewritings take turns is what the DFLM paper's conclusion calls for. All
//! go through the gates in about the same sequence, so the scheduler can compare their progress.

mod program;

use std::{
    borrow::Cow,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

pub(crate) use program::program;
use sop_bdd::support::{Construction, Diagrams};
use sop_core::{
    Meter, Stop,
    schedule::{Outlook, Share, Step, Task, Turn},
};

use crate::{
    graph::Functions,
    order::{
        Order, arranged, influence,
        overlap::{self, Preference},
    },
    priced::Priced,
    rewrite::{Rewriting, with_gates_together},
    settings::Settings,
};

/// Most modules are done within this much work, and never have a second order.
const HEAD_START: u64 = 1 << 15;
/// Finding an order may cost this much for each node and edge before it delays its task.
const FREE_SET_UP: u64 = 256;
/// A task that sifts first does so at this many nodes, and again once it has this many times what was left.
const FIRST_SIFTING: usize = 1 << 12;
const GROWTH_TO_SIFT: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Heuristic {
    Sorted(Order),
    Overlap(Preference),
    Influence,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Variant {
    Plain,
    /// Gates that always occur together are built as one first.
    Regrouped,
    Sifting,
}

/// Each order, and its delay in multiples of the head start.
const ORDERS: [(Heuristic, Variant, u64); 7] = [
    (Heuristic::Overlap(Preference::FewestInputs), Variant::Plain, 0),
    (Heuristic::Overlap(Preference::MostPaths), Variant::Regrouped, 1),
    (Heuristic::Influence, Variant::Plain, 2),
    (Heuristic::Overlap(Preference::FewestNew), Variant::Plain, 4),
    (Heuristic::Sorted(Order::DecreasingUpwardSums), Variant::Regrouped, 8),
    (Heuristic::Sorted(Order::IncreasingUpwardSums), Variant::Plain, 16),
    (Heuristic::Overlap(Preference::FewestInputs), Variant::Sifting, 128),
];

/// For a BDD that need be right only within an allowance. Sifting would spoil that, and other orders gain little.
const ORDERS_WITHIN: [(Heuristic, Variant, u64); 2] = [
    (Heuristic::Sorted(Order::DecreasingUpwardSums), Variant::Regrouped, 0),
    (Heuristic::Overlap(Preference::FewestInputs), Variant::Plain, 1),
];

/// The task of building the BDDs of some functions, whose inputs are numbered from 0.
pub(crate) struct InOrder<'a> {
    functions: &'a Functions,
    heuristic: Heuristic,
    variant: Variant,
    sifts_result: bool,
    /// The allowance beyond which the BDD need not be right.
    priced: Option<&'a Priced>,
    construction: Option<Construction>,
    sift_at: usize,
    /// Is told of the nodes of each construction as that ends.
    nodes_made: &'a AtomicU64,
}

/// The tasks that the settings ask for, each with its share and its delay.
pub(crate) fn orders<'a>(
    functions: &'a Functions,
    settings: &Settings,
    nodes_made: &'a AtomicU64,
) -> Vec<(InOrder<'a>, Share, u64)> {
    tasks(&ORDERS, functions, None, settings, nodes_made)
}

/// The same for a BDD that is right only within an allowance.
pub(crate) fn orders_within<'a>(
    priced: &'a Priced,
    settings: &Settings,
    nodes_made: &'a AtomicU64,
) -> Vec<(InOrder<'a>, Share, u64)> {
    tasks(&ORDERS_WITHIN, &priced.function, Some(priced), settings, nodes_made)
}

fn tasks<'a>(
    orders: &[(Heuristic, Variant, u64)],
    functions: &'a Functions,
    priced: Option<&'a Priced>,
    settings: &Settings,
    nodes_made: &'a AtomicU64,
) -> Vec<(InOrder<'a>, Share, u64)> {
    let task = |heuristic, variant| InOrder {
        functions,
        heuristic,
        variant,
        sifts_result: settings.sifts && priced.is_none(),
        priced,
        construction: None,
        sift_at: FIRST_SIFTING,
        nodes_made,
    };
    if settings.order != Order::Auto {
        return vec![(task(Heuristic::Sorted(settings.order), Variant::Plain), Share::FULL, 0)];
    }
    let size = functions.graph.size() as u64;
    let may_regroup = settings.rewritings.has(Rewriting::EventsTogether);
    let enter = |(heuristic, variant, delay): (Heuristic, Variant, u64)| {
        let set_up = match heuristic {
            Heuristic::Sorted(_) => 0,
            Heuristic::Overlap(_) => overlap::cost(functions),
            Heuristic::Influence => influence::cost(functions),
        };
        let for_set_up = set_up.saturating_sub(FREE_SET_UP * size) / 2;
        let variant =
            if variant == Variant::Regrouped && !may_regroup { Variant::Plain } else { variant };
        (task(heuristic, variant), Share::FULL, for_set_up.max(delay * (HEAD_START + size)))
    };
    orders.iter().copied().map(enter).collect()
}

impl InOrder<'_> {
    fn take_construction(&mut self) -> Option<Construction> {
        let construction = self.construction.take()?;
        self.nodes_made.fetch_add(construction.nodes_made(), Relaxed);
        Some(construction)
    }

    /// Says whether all is built.
    fn build(&mut self, mut work: u64, meter: &mut Meter) -> Result<bool, Stop> {
        let construction = self.construction.as_mut().expect("the task is prepared");
        if self.variant == Variant::Sifting {
            if construction.stored_nodes() >= self.sift_at {
                construction.collect(meter)?;
                if construction.stored_nodes() >= self.sift_at / 2 {
                    construction.sift(meter)?;
                    self.sift_at = self.sift_at.max(GROWTH_TO_SIFT * construction.stored_nodes());
                }
            }
            work = work.min(self.sift_at as u64);
        }
        construction.advance(work, meter)
    }
}

impl<T: From<Diagrams>> Task<T> for InOrder<'_> {
    fn name(&self) -> String {
        format!("the BDD by {:?} ({:?})", self.heuristic, self.variant)
    }

    fn prepare(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        meter.enter("ordering the variables");
        let functions = match self.variant {
            Variant::Regrouped => Cow::Owned(with_gates_together(self.functions, meter)?),
            Variant::Plain | Variant::Sifting => Cow::Borrowed(self.functions),
        };
        let order = match self.heuristic {
            Heuristic::Sorted(order) => arranged(&functions, order, meter)?.inputs().collect(),
            Heuristic::Overlap(preference) => overlap::order(&functions, preference, meter)?,
            Heuristic::Influence => influence::order(&functions, meter)?,
        };
        let construction =
            self.construction.insert(Construction::new(program(&functions, order, meter)?, meter)?);
        if let Some(Priced { literals, costs, allowance, .. }) = self.priced {
            construction.set_allowance(literals, costs, *allowance);
        }
        self.sift_at = FIRST_SIFTING;
        Ok(())
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<T>, Stop> {
        if meter.attempt(turn.most, |meter| self.build(turn.work, meter))? != Some(true) {
            return Ok(Step::Paused);
        }
        if let Some(construction) = self.construction.as_mut().filter(|_| self.sifts_result) {
            construction.sift(meter)?;
        }
        Ok(self
            .take_construction()
            .map_or(Step::Exhausted, |built| Step::Finished(built.finish().into())))
    }

    fn release(&mut self) {
        self.take_construction();
    }

    fn outlook(&self) -> Outlook {
        Outlook::Progress(self.construction.as_ref().map_or(0.0, Construction::progress))
    }
}

impl Drop for InOrder<'_> {
    fn drop(&mut self) {
        self.take_construction();
    }
}

//! The default method. It follows neither paper's data structure.
//!
//! A formula of more than 64 literals is split and renumbered ([`wide`]) until each piece fits a
//! machine word. A piece is cut into tasks for the threads ([`tasks`]), each searched by filtering
//! lists of words ([`search`]) down to truth tables ([`table`]).

mod instructions;
mod masses;
mod packed;
mod search;
mod table;
mod tasks;
#[cfg(test)]
mod tests;
mod watch;
mod wide;
#[cfg(feature = "threads")]
mod workers;
#[cfg(target_arch = "x86_64")]
mod x86;

use sop_core::{
    Dnf, Meter, Stop,
    support::{Sides, fold_constants, shortened},
};

use crate::engine::Findings;
pub(crate) use instructions::Instructions;
pub(crate) use watch::Rival;
use watch::Watch;

/// Thresholds, which tests shrink so that the rare paths run on tiny inputs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// The best that may be used.
    pub(crate) instructions: Instructions,
    /// The most literals of a formula that is searched as words.
    word_literals: usize,
    /// The most variables of a truth table, where no variable has both signs and where some do.
    table_variables: [u32; 2],
    /// Formulas of more variables than this are cut into tasks.
    task_variables: u32,
    /// The work between two looks at the budget, and before other threads are started.
    patience: u64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            instructions: Instructions::Avx512,
            word_literals: 64,
            table_variables: [table::MOST_VARIABLES, 12],
            task_variables: 24,
            patience: 1 << 14,
        }
    }
}

/// What stays the same throughout one search.
#[derive(Clone, Copy)]
struct Rules {
    tuning: Tuning,
    /// Branches of a lower probability are left out.
    threshold: f64,
    /// Pieces of up to this many variables are searched in double length, which is much slower.
    precise_variables: u32,
}

pub(crate) fn solve(
    dnf: &Dnf,
    weights: Vec<Sides>,
    threshold: f64,
    tuning: Tuning,
    rival: Option<Rival<'_>>,
    meter: &mut Meter,
) -> Result<Findings, Stop> {
    let folded = fold_constants(dnf, &weights, meter)?;
    let dnf = folded.as_ref().unwrap_or(dnf);
    // The search itself absorbs only by unit products, and an absorbed row keeps variables alive.
    // A caller with a rival has seen to that.
    let normal = rival.is_none().then(|| shortened(dnf, meter)).transpose()?.flatten();
    let _lease =
        meter.lease([&folded, &normal].into_iter().flatten().map(Dnf::memory_size).sum())?;
    let dnf = normal.as_ref().unwrap_or(dnf);

    let rules = Rules { tuning, threshold, precise_variables: 0 };
    let mut watch = Watch::with_fallback(meter, dnf, &weights, rules);
    watch.rival = rival.map(|rival| rival as Rival<'_>);
    let mut interval = wide::solve(dnf, &weights, rules, &mut watch);
    // Dozens of parts can together be too inaccurate. The small ones are redone first, then all.
    for precise_variables in [24, 64] {
        if interval.is_complete() && interval.exact().is_none() {
            watch.restart(interval);
            interval = wide::solve(
                dnf,
                &weights,
                Rules { threshold: 0.0, precise_variables, ..rules },
                &mut watch,
            );
        }
    }
    Ok(watch.findings(interval))
}

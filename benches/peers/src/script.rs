//! The operations that both kernels are given.

use std::collections::HashMap;

use soprel::{Dnf, Var};

use crate::Outcome;

/// The operands that are there before any step.
pub const FALSE: usize = 0;
pub const TRUE: usize = 1;

/// The next operand is (the variable of `level` and operand `with`) or operand `without`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Step {
    pub level: usize,
    pub with: usize,
    pub without: usize,
}

/// A factorized formula as steps, the last of which gives the whole.
///
/// No step occurs twice, so the time goes to the kernels and not to calls that hit the cache.
pub struct Script {
    pub level_count: usize,
    pub steps: Vec<Step>,
    known: HashMap<Step, usize>,
}

impl Script {
    pub fn factorizing(dnf: &Dnf, order: &[Var]) -> Outcome<Self> {
        if dnf.has_negation() {
            return Err("the kernel benchmark takes formulas without negation".into());
        }
        let levels: HashMap<Var, usize> = order.iter().copied().zip(0..).collect();
        let mut rows: Vec<Vec<usize>> = dnf
            .products()
            .map(|product| product.iter().map(|lit| levels[&lit.var()]).collect())
            .collect();
        rows.iter_mut().for_each(|row| row.sort_unstable());
        rows.sort_unstable();
        let mut script =
            Self { level_count: order.len(), steps: Vec::new(), known: HashMap::new() };
        script.sum(&rows, 0);
        Ok(script)
    }

    /// The operand for sorted rows that agree on their first `depth` levels, without those.
    fn sum(&mut self, rows: &[Vec<usize>], depth: usize) -> usize {
        let Some(first) = rows.first() else { return FALSE };
        let Some(&level) = first.get(depth) else { return TRUE };
        let (with, without) = rows.split_at(rows.partition_point(|row| row[depth] == level));
        let step =
            Step { level, with: self.sum(with, depth + 1), without: self.sum(without, depth) };
        *self.known.entry(step).or_insert_with(|| {
            self.steps.push(step);
            TRUE + self.steps.len()
        })
    }
}

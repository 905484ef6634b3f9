//! The branching heuristic of Rauzy, Châtelet, Dutuit and Bérenguer (section 4.2): the variable
//! that is most frequent in the shortest products, then in the second shortest, then the first.

use std::cmp::Reverse;

use sop_core::{Lit, Var};

/// Counts of the variables in the two shortest lengths of product.
pub(super) struct Frequencies {
    counts: Vec<[u32; 2]>,
    /// The variables of the shortest products, each as the literal that was met first.
    candidates: Vec<Lit>,
}

impl Frequencies {
    pub(super) fn new(var_count: usize) -> Self {
        Self { counts: vec![[0; 2]; var_count], candidates: Vec::new() }
    }

    #[inline]
    pub(super) fn count_in_shortest(&mut self, literal: Lit) {
        let count = &mut self.counts[literal.var().index()][0];
        if *count == 0 {
            self.candidates.push(literal);
        }
        *count += 1;
    }

    /// Keeps the most frequent candidates, and says whether there are several.
    pub(super) fn is_tied(&mut self) -> bool {
        let Self { counts, candidates } = self;
        let most = candidates.iter().map(|lit| counts[lit.var().index()][0]).max().unwrap_or(0);
        candidates.retain(|lit| {
            let count = &mut counts[lit.var().index()][0];
            *count = if *count == most { most } else { 0 };
            *count > 0
        });
        candidates.len() > 1
    }

    #[inline]
    pub(super) fn count_in_second_shortest(&mut self, var: Var) {
        let [first, second] = &mut self.counts[var.index()];
        *second += u32::from(*first > 0);
    }

    /// The winner, if anything was counted. All counts are cleared.
    pub(super) fn take_best(&mut self) -> Option<Lit> {
        let Self { counts, candidates } = self;
        let ranked = candidates
            .drain(..)
            .map(|lit| (std::mem::take(&mut counts[lit.var().index()]), Reverse(lit)));
        ranked.max().map(|(_, Reverse(lit))| lit)
    }
}

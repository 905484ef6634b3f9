//! The search over products that are single words.
//!
//! Each node filters its parent's list into a shorter one, so nothing has to be undone and no dead
//! product is looked at twice. Every level takes a variable or a part away, which bounds the
//! recursion at 64 frames.

use std::ops::Range;

use sop_core::{Lease, Meter, Stop, support::collections::bits};

use super::{
    instructions::{Isa, SLACK},
    packed::{Assignment, Layout, Packed},
    rules::Rules,
    split::Split,
    table::{Line, Table},
};

/// An assignment, extended so that it leaves no unit product.
#[derive(Clone, Copy)]
pub(super) struct Propagated {
    pub(super) assignment: Assignment,
    /// The probabilities that some unit product holds, and that none does.
    pub(super) weights: [f64; 2],
}

/// What a search has done.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) nodes: u64,
    /// Whether a branch was left out. Its mass alone cannot tell, since that may underflow.
    pub(super) is_partial: bool,
}

pub(super) struct Search<'a, I> {
    pub(super) isa: I,
    packed: &'a Packed,
    pub(super) layout: &'a Layout,
    rules: Rules,
    /// The lists of the nodes on the current path, one after the other.
    stack: Vec<u64>,
    lease: Lease,
    table: Table,
    tally: Tally,
    unreported_work: u64,
    /// The recursion unwinds with unknown branches after this.
    stop: Option<Stop>,
}

/// A node's products in the stack, and the union of their literals.
#[derive(Clone)]
pub(super) struct List {
    pub(super) range: Range<usize>,
    pub(super) literals: u64,
}

impl<'a, I: Isa> Search<'a, I> {
    pub(super) fn new(isa: I, packed: &'a Packed, rules: Rules, lease: Lease) -> Self {
        Self {
            isa,
            packed,
            layout: &packed.layout,
            rules,
            stack: Vec::new(),
            lease,
            table: Table::new(),
            tally: Tally::default(),
            unreported_work: 0,
            stop: None,
        }
    }

    /// The whole formula under an assignment that leaves no unit product, for a branch of probability `reach`.
    pub(super) fn solve(
        &mut self,
        assignment: Assignment,
        reach: f64,
        meter: &mut Meter,
    ) -> Result<(Split, Tally), Stop> {
        let list = self.load(assignment, meter)?;
        let split = self.node(&list, reach, meter);
        self.settle(meter)?;
        Ok((split, std::mem::take(&mut self.tally)))
    }

    /// Counts the work so far, and reports a stop on the way. The search can then be used again.
    pub(super) fn settle(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let counted = meter.tick(std::mem::take(&mut self.unreported_work) as usize);
        self.stop.take().map_or(counted, Err).inspect_err(|_| self.tally = Tally::default())
    }

    /// Starts the stack with the formula under an assignment.
    pub(super) fn load(&mut self, assignment: Assignment, meter: &mut Meter) -> Result<List, Stop> {
        if self.prepare(0, self.packed.rows.len(), meter).is_none() {
            self.settle(meter)?;
        }
        let Self { isa, packed, stack, .. } = self;
        let (count, literals) = isa.run(
            #[inline(always)]
            || isa.filter(&packed.rows, assignment, stack),
        );
        Ok(List { range: 0..count, literals })
    }

    /// The unit products of the whole formula under an assignment; see [`Search::propagate`].
    pub(super) fn propagate_in_root(&self, assignment: Assignment) -> Option<Propagated> {
        self.isa.run(
            #[inline(always)]
            || self.propagate(&self.packed.rows, assignment),
        )
    }

    pub(super) fn choose_pivot(&self, list: &List) -> usize {
        self.isa.run(
            #[inline(always)]
            || self.pivot(list),
        )
    }

    #[cold]
    fn unknown(&mut self) -> Split {
        self.tally.is_partial = true;
        Split::UNKNOWN
    }

    /// Counts a pass over `rows` rows, and makes room for as many from `start` on.
    #[inline(always)]
    fn prepare(&mut self, start: usize, rows: usize, meter: &mut Meter) -> Option<()> {
        self.unreported_work += 4 + rows as u64 / 4;
        if self.unreported_work >= self.rules.tuning.patience {
            self.stop =
                self.stop.or(meter.tick(std::mem::take(&mut self.unreported_work) as usize).err());
        }
        let needed = start + rows + SLACK;
        if self.stack.len() < needed && self.stop.is_none() {
            match self.lease.resize(8 * needed) {
                Ok(()) => self.stack.resize(needed, 0),
                Err(stop) => self.stop = Some(stop),
            }
        }
        self.stop.is_none().then_some(())
    }

    fn node(&mut self, list: &List, reach: f64, meter: &mut Meter) -> Split {
        self.isa.run(
            #[inline(always)]
            || self.expand(list, reach, meter),
        )
    }

    #[inline(always)]
    fn expand(&mut self, list: &List, reach: f64, meter: &mut Meter) -> Split {
        self.tally.nodes += 1;
        let (rows, layout) = (&self.stack[list.range.clone()], self.layout);
        if let [] | [_] = rows {
            let with_literal =
                |rest: Split, bit: usize| rest.mix(layout.weights[bit], Split::FALSE);
            return rows
                .first()
                .map_or(Split::FALSE, |&row| bits(row).fold(Split::TRUE, with_literal));
        } else if reach < self.rules.threshold {
            self.unreported_work += rows.len() as u64;
            self.tally.is_partial = true;
            let probability = |&row: &u64| bits(row).map(|bit| layout.weights[bit][0]).product();
            return Split::of_unexplored(rows.iter().map(probability));
        } else if self.suits_table(list) {
            return self.isa.run(
                #[inline(always)]
                || {
                    self.truth_table(list);
                    self.table.probability(self.isa, list.literals, layout)
                },
            );
        }

        let part = self.connected_literals(list);
        if part != list.literals {
            let without = |made_false| Assignment { made_true: 0, made_false };
            let first = self.child(list, without(!part), reach, meter);
            return first.or(self.child(list, without(part), reach, meter));
        }
        let pivot = self.pivot(list);
        let (mut split, weights) = ([Split::TRUE; 2], layout.weights[pivot]);
        for ((split, assignment), weight) in
            split.iter_mut().zip(layout.branches(pivot)).zip(weights)
        {
            // Only a literal made true can shorten a product to a unit.
            let propagated = match assignment.made_true & list.literals {
                0 => Some(Propagated { assignment, weights: [0.0, 1.0] }),
                _ => self.propagate_in(list, assignment),
            };
            if let Some(Propagated { assignment, weights }) = propagated {
                let rest = self.child(list, assignment, reach * weight * weights[1], meter);
                *split = Split::TRUE.mix(weights, rest);
            }
        }
        split[0].mix(weights, split[1])
    }

    #[inline(always)]
    fn child(
        &mut self,
        parent: &List,
        assignment: Assignment,
        reach: f64,
        meter: &mut Meter,
    ) -> Split {
        match self.filtered(parent, assignment, meter) {
            Some(list) => self.node(&list, reach, meter),
            None => self.unknown(),
        }
    }

    /// A list under an assignment, on the stack after it. `None` after a stop.
    #[inline(always)]
    pub(super) fn filtered(
        &mut self,
        parent: &List,
        assignment: Assignment,
        meter: &mut Meter,
    ) -> Option<List> {
        let Range { start, end } = parent.range;
        self.prepare(end, end - start, meter)?;
        let (below, above) = self.stack.split_at_mut(end);
        let (count, literals) = self.isa.filter(&below[start..], assignment, above);
        Some(List { range: end..end + count, literals })
    }

    #[inline(always)]
    pub(super) fn suits_table(&self, list: &List) -> bool {
        let has_both_signs = self.layout.negated(list.literals) != 0;
        let most = self.rules.tuning.table_variables[usize::from(has_both_signs)];
        self.layout.variables_of(list.literals).count_ones() <= most
    }

    #[inline(always)]
    pub(super) fn truth_table(&mut self, list: &List) -> &[Line] {
        self.unreported_work +=
            32 + (1 << self.layout.variables_of(list.literals).count_ones() >> 8);
        self.table.build(self.isa, &self.stack[list.range.clone()], list.literals, self.layout);
        self.table.lines()
    }

    #[inline(always)]
    pub(super) fn propagate_in(&self, list: &List, assignment: Assignment) -> Option<Propagated> {
        self.propagate(&self.stack[list.range.clone()], assignment)
    }

    /// Makes all unit products false, until there are none. `None` if the formula is true anyway.
    #[inline(always)]
    fn propagate(&self, rows: &[u64], mut assignment: Assignment) -> Option<Propagated> {
        let mut weights = [0.0, 1.0];
        loop {
            let (mut units, mut empties) = (0, 0);
            for &row in rows {
                let rest = row & !assignment.made_true;
                let is_short = rest & (rest.wrapping_sub(1) | assignment.made_false) == 0;
                units |= if is_short { rest } else { 0 };
                empties |= u64::from(rest == 0);
            }
            let opposites = self.layout.opposite(units);
            if empties != 0 || units & opposites != 0 {
                return None;
            }
            for [holds, fails] in bits(units).map(|bit| self.layout.weights[bit]) {
                weights = [weights[0] + weights[1] * holds, weights[1] * fails];
            }
            assignment = assignment.and(Assignment { made_true: opposites, made_false: units });
            if opposites == 0 {
                return Some(Propagated { assignment, weights });
            }
        }
    }

    /// The literals of the products that are connected to the first. In a dense formula, the first
    /// few products already reach them all.
    #[inline(always)]
    pub(super) fn connected_literals(&self, list: &List) -> u64 {
        let rows = &self.stack[list.range.clone()];
        let mut reached = rows[0];
        loop {
            let before = reached;
            for some in rows.chunks(16) {
                reached |= self.layout.opposite(reached);
                for &row in some {
                    reached |= if row & reached != 0 { row } else { 0 };
                }
                if list.literals & !reached == 0 {
                    return list.literals;
                }
            }
            if reached == before {
                return reached & list.literals;
            }
        }
    }

    /// As in the paper, frequency in short products decides. Three lengths are weighed together, so
    /// that one pass also settles the ties.
    #[inline(always)]
    pub(super) fn pivot(&self, list: &List) -> usize {
        let rows = &self.stack[list.range.clone()];
        let shortest =
            rows.iter().fold(64, |shortest, row| u64::from(row.count_ones()).min(shortest)) as u32;
        let mut scores = self.isa.tally(rows, shortest);
        for bit in bits(self.layout.negated(list.literals)) {
            let negative = std::mem::take(&mut scores[bit + self.layout.variables as usize]);
            scores[bit] = scores[bit].saturating_add(negative);
        }
        (0..64).fold(0, |best, bit| (u32::from(scores[bit]) << 6 | bit as u32).max(best)) as usize
            % 64
    }
}

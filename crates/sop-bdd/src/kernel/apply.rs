//! Conjunction and if-then-else, from which all other connectives follow.
//!
//! Conjunction does nearly all the work, and is fastest as plain recursion. Past a fixed depth it
//! hands over to if-then-else, which keeps its own stack, so no diagram can overflow the thread's. A large one
//! goes level by level.

use std::hint::select_unpredictable;

use sop_core::{Meter, Stop, support::pages::prefetch};

use super::{
    Edge, Kernel,
    breadth::{Breadth, Call},
    cache::Key,
    hash,
};

/// Beyond this many nodes, the tables outgrow the processor's nearer caches.
const LARGE: usize = 1 << 16;

/// Level by level, no earlier result is used. So a conjunction that is small beside the store stays depth first.
const NODES_PER_STEP: usize = 64;

enum Step {
    /// Compute this if-then-else and push the result.
    Call(Key),
    /// Pop both cofactors of `key`, and push their node, negated if `sign` is complemented.
    Join { key: Key, level: u32, sign: Edge },
}

/// The operands of a conjunction, in order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Pair([Edge; 2]);

impl Pair {
    #[inline(always)]
    fn new(f: Edge, g: Edge) -> Self {
        Self([f.min(g), f.max(g)])
    }
}

impl Call for Pair {
    const WORK: usize = 1;

    #[inline(always)]
    fn operands(&self) -> &[Edge] {
        &self.0
    }

    #[inline(always)]
    fn hash(&self) -> u64 {
        hash(self.0[0].0, self.0[1].0, 0)
    }

    #[inline(always)]
    fn halves(&self, level: u32, kernel: &Kernel) -> [Self; 2] {
        let (f_low, f_high) = kernel.cofactors(self.0[0], level);
        let (g_low, g_high) = kernel.cofactors(self.0[1], level);
        [Self::new(f_low, g_low), Self::new(f_high, g_high)]
    }

    #[inline(always)]
    fn trivial(&self) -> (bool, Edge) {
        let [f, g] = self.0;
        let is_trivial = f.is_constant() | (f.index() == g.index());
        (is_trivial, select_unpredictable((f == Edge::TRUE) | (f == g), g, Edge::FALSE))
    }
}

impl Kernel {
    #[inline]
    pub(crate) fn and(&mut self, f: Edge, g: Edge, meter: &mut Meter) -> Result<Edge, Stop> {
        self.and_unless_huge(f, g, usize::MAX, meter)?.ok_or(Stop::Memory)
    }

    /// The conjunction, unless it is large and takes more than `most` calls.
    #[inline(always)]
    pub(crate) fn and_unless_huge(
        &mut self,
        f: Edge,
        g: Edge,
        most: usize,
        meter: &mut Meter,
    ) -> Result<Option<Edge>, Stop> {
        // A literal above a function needs one node at most, and no place in the cache.
        let (top, level) = (self.node(f), self.node(g).level);
        if top.level < level && top.low.is_constant() && top.high.is_constant() {
            meter.tick(1)?;
            let (low, high) = if f.is_complemented() { (g, Edge::FALSE) } else { (Edge::FALSE, g) };
            return self.branch(top.level, low, high, meter).map(Some);
        }
        if self.len() < self.tuning.first_breadth {
            return self.and_within(f, g, self.tuning.recursion_depth, meter).map(Some);
        }
        self.and_in_large_store(Pair::new(f, g), most, meter)
    }

    /// Depth first for a while, since most conjunctions are small or known, and then level by level.
    #[inline(never)]
    fn and_in_large_store(
        &mut self,
        call @ Pair([f, g]): Pair,
        most: usize,
        meter: &mut Meter,
    ) -> Result<Option<Edge>, Stop> {
        let depth = self.tuning.recursion_depth;
        let mut breadth = match self.stopped.take().filter(|own| own.call == call) {
            Some(stopped) => stopped,
            None => {
                let steps = self.most_depth_first.max((self.len() / NODES_PER_STEP) as u64);
                match meter.attempt(steps, |meter| self.and_within(f, g, depth, meter))? {
                    None => Box::new(Breadth::new(call, self, meter)),
                    found => return Ok(found),
                }
            }
        };
        match breadth.run(most, self, meter) {
            Ok(Some(result)) => {
                // Calls that made no node would mostly have been found in the cache, so the next ones try that longer.
                self.most_depth_first = self.most_depth_first.max(breadth.idle_calls(self) as u64);
                self.remember([f, g, Edge::FALSE], result, meter).map(|()| Some(result))
            }
            Ok(None) => Ok(None),
            // Depth first, it needs no memory but the nodes' own.
            Err(Stop::Memory) => {
                drop(breadth);
                self.and_within(f, g, depth, meter).map(Some)
            }
            Err(stop) => {
                self.stopped = Some(breadth);
                Err(stop)
            }
        }
    }

    #[inline]
    pub(crate) fn or(&mut self, f: Edge, g: Edge, meter: &mut Meter) -> Result<Edge, Stop> {
        self.and(!f, !g, meter).map(|neither| !neither)
    }

    /// The constant cases and the cache are tried in the caller's frame: most calls end there.
    #[inline(always)]
    fn and_within(
        &mut self,
        f: Edge,
        g: Edge,
        depth: u32,
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        let call @ Pair([f, g]) = Pair::new(f, g);
        if let (true, result) = call.trivial() {
            return Ok(result);
        }
        match self.cache.get([f, g, Edge::FALSE]) {
            Some(known) => Ok(known),
            None => self.and_by_cofactors(f, g, depth, meter),
        }
    }

    fn and_by_cofactors(
        &mut self,
        f: Edge,
        g: Edge,
        depth: u32,
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        if depth == 0 {
            return self.ite(f, g, Edge::FALSE, meter);
        }
        meter.tick(1)?;
        let (f_node, g_node) = (self.node(f), self.node(g));
        let level = f_node.level.min(g_node.level);
        let (f_low, f_high) = f_node.cofactors(f, level);
        let (g_low, g_high) = g_node.cofactors(g, level);
        if self.len() > LARGE {
            self.cache.prefetch([f_high.min(g_high), f_high.max(g_high), Edge::FALSE]);
            for edge in [f_low, g_low, f_high, g_high] {
                prefetch(&self.table.nodes()[edge.index()]);
            }
        }
        let low = self.and_within(f_low, g_low, depth - 1, meter)?;
        let high = self.and_within(f_high, g_high, depth - 1, meter)?;
        // Absorption often gives back an operand, which needs no look-up.
        let result = if (low, high) == (f_low, f_high) {
            f
        } else if (low, high) == (g_low, g_high) {
            g
        } else {
            self.branch(level, low, high, meter)?
        };
        self.remember([f, g, Edge::FALSE], result, meter)?;
        Ok(result)
    }

    #[inline]
    fn remember(&mut self, key: Key, result: Edge, meter: &mut Meter) -> Result<(), Stop> {
        if self.cache.insert(key, result) {
            self.cache.adapt(self.len(), self.tuning.largest_cache, meter)?;
        }
        Ok(())
    }

    /// If `f` then `g`, else `h`.
    #[inline(never)]
    pub(crate) fn ite(
        &mut self,
        f: Edge,
        g: Edge,
        h: Edge,
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        let (mut steps, mut results) = (Vec::new(), Vec::new());
        let mut result = Edge::FALSE;
        let mut next = Some(Step::Call([f, g, h]));
        while let Some(step) = next.take().or_else(|| steps.pop()) {
            match step {
                Step::Call(operands) => {
                    let (key, sign) = standard_form(operands);
                    let [f, g, h] = key;
                    let known = if f == Edge::TRUE { Some(g) } else { self.cache.get(key) };
                    if let Some(known) = known {
                        results.push(std::mem::replace(&mut result, known.signed_like(sign)));
                        continue;
                    }
                    meter.tick(1)?;
                    let level = self.node(f).level.min(self.node(g).level).min(self.node(h).level);
                    let cofactors = key.map(|operand| self.cofactors(operand, level));
                    steps.push(Step::Join { key, level, sign });
                    steps.push(Step::Call(cofactors.map(|(_, high)| high)));
                    next = Some(Step::Call(cofactors.map(|(low, _)| low)));
                }
                Step::Join { key, level, sign } => {
                    // `result` is the top of the stack, and the low cofactor lies under it.
                    let low = results.pop().unwrap_or_default();
                    let joined = self.branch(level, low, result, meter)?;
                    self.remember(key, joined, meter)?;
                    result = joined.signed_like(sign);
                }
            }
        }
        Ok(result)
    }
}

/// One spelling for operands that mean the same, so that they share a cache entry, and an edge
/// whose sign the result must take. A result that needs no work comes back as `[TRUE, result, _]`.
#[inline]
fn standard_form([f, g, h]: Key) -> (Key, Edge) {
    const SAME: Edge = Edge::TRUE;
    const NEGATED: Edge = Edge::FALSE;
    let done = |result: Edge| ([Edge::TRUE, result, result], SAME);
    let (f, g, h) = if f.is_complemented() { (!f, h, g) } else { (f, g, h) };
    if f == Edge::TRUE {
        return done(g);
    }
    let g = if g.index() == f.index() { Edge::TRUE.signed_like(g) } else { g };
    let h = if h.index() == f.index() { Edge::FALSE.signed_like(h) } else { h };
    let and = |a: Edge, b: Edge, sign: Edge| ([a.min(b), a.max(b), Edge::FALSE], sign);
    match (g, h) {
        _ if g == h => done(g),
        (Edge::TRUE, Edge::FALSE) => done(f),
        (Edge::FALSE, Edge::TRUE) => done(!f),
        (_, Edge::FALSE) => and(f, g, SAME),
        (_, Edge::TRUE) => and(f, !g, NEGATED),
        (Edge::FALSE, _) => and(!f, h, SAME),
        (Edge::TRUE, _) => and(!f, !h, NEGATED),
        _ => ([f, g.regular(), h.signed_like(g)], g),
    }
}

//! An operation level by level, for large operands, after Ochi, Yasuoka and Yajima.
//!
//! Depth first, each step waits for memory several times in a row. The *calls* on one level, each with its own
//! cofactors, do not depend on each other, so here those waits overlap. Equal calls meet within their level, and the
//! new nodes of a level lie together, which helps every later pass. The work can be stopped and taken up again.

use std::{fmt::Debug, hint::select_unpredictable};

use sop_core::{
    Lease, Meter, Stop,
    support::pages::{self, prefetch},
};

use super::{
    Edge, Kernel, Node,
    requests::{CHUNK, Request, Requests},
};

/// So many calls wait for memory together.
const STRETCH: usize = 64;
/// Marks a half that is the number of a call, where any other is an edge.
const IS_CALL: u32 = 1 << 31;

/// An operation with its operands.
pub(crate) trait Call: Copy + Debug + Default + PartialEq {
    /// The work of one, in steps of a conjunction.
    const WORK: usize;

    fn operands(&self) -> &[Edge];
    /// Its high bits are the best mixed.
    fn hash(&self) -> u64;
    /// The calls on the low and on the high cofactors, where no operand is above the level.
    fn halves(&self, level: u32, kernel: &Kernel) -> [Self; 2];
    /// Whether it needs no work, and its result if so.
    fn trivial(&self) -> (bool, Edge);
}

#[inline(always)]
fn top_level(call: &impl Call, kernel: &Kernel) -> u32 {
    call.operands().iter().fold(u32::MAX, |top, &operand| top.min(kernel.node(operand).level))
}

/// An operation under way. No node may be moved meanwhile.
#[derive(Debug)]
pub(crate) struct Breadth<C> {
    pub(super) call: C,
    top: u32,
    nodes_before: usize,
    requests: Requests<C>,
    /// The low and the high half of each call. Once it is reduced, the first is its result. Call 0 is the caller.
    halves: Vec<[u32; 2]>,
    /// The first call of each level that has been opened and is not yet reduced.
    firsts: Vec<usize>,
    /// The distinct calls of the last level, of which so many are still to be expanded.
    calls: Vec<C>,
    unexpanded: usize,
    /// Where a level's equal calls meet: 0, or a position in `calls` from 1 on, under some bits of the call's hash.
    slots: Vec<u32>,
    /// The calls from here on are reduced, once all are expanded.
    reduced_from: Option<usize>,
    lease: Lease,
}

impl<C: Call> Breadth<C> {
    /// The call is not trivial.
    pub(crate) fn new(call: C, kernel: &Kernel, meter: &Meter) -> Self {
        Self {
            call,
            top: top_level(&call, kernel),
            nodes_before: kernel.len(),
            requests: Requests::of(Request { call, half: 0 }),
            halves: vec![[0; 2]],
            firsts: Vec::new(),
            calls: Vec::new(),
            unexpanded: 0,
            slots: Vec::new(),
            reduced_from: None,
            lease: meter.empty_lease(),
        }
    }

    /// Goes on until there is the result, or there are more calls than `most`. After a stop, a later call goes on
    /// from the same place.
    pub(crate) fn run(
        &mut self,
        most: usize,
        kernel: &mut Kernel,
        meter: &mut Meter,
    ) -> Result<Option<Edge>, Stop> {
        while self.reduced_from.is_none() {
            while self.unexpanded > 0 {
                meter.tick(C::WORK * self.unexpanded.min(STRETCH) / 2)?;
                self.expand_some(kernel);
            }
            if self.halves.len() > most {
                return Ok(None);
            } else if self.firsts.len() < self.requests.depth() {
                self.open_level(meter)?;
            } else {
                (self.slots, self.calls, self.requests) = Default::default();
                self.lease.resize(size_of::<[u32; 2]>() * self.halves.capacity())?;
                kernel.table.expect(self.halves.len() / C::WORK);
                self.reduced_from = Some(self.halves.len());
            }
        }
        while let Some((&first, end)) = self.firsts.last().zip(self.reduced_from) {
            if first == end {
                self.firsts.pop();
                continue;
            }
            let start = first.max(end.saturating_sub(STRETCH));
            meter.tick((end - start).div_ceil(2))?;
            self.reduce(start, end, kernel, meter)?;
            self.reduced_from = Some(start);
        }
        Ok(Some(self.result(self.halves[0][0])))
    }

    /// Its calls beyond the two for each new node that are usual.
    pub(super) fn idle_calls(&self, kernel: &Kernel) -> usize {
        self.halves.len().saturating_sub(2 * (kernel.len() - self.nodes_before))
    }

    /// Numbers the distinct calls of the next level.
    fn open_level(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let count = self.requests.count_on(self.firsts.len());
        meter.poll()?;
        self.make_room(count)?;
        let Self { requests, slots, calls, halves, firsts, .. } = self;
        let (first, mut distinct) = (halves.len(), 0);
        let position_mask = (count + 1).next_power_of_two() as u32 - 1;
        requests.drain(firsts.len(), |chunk| {
            let mut homes = [(0, 0); CHUNK];
            for (home, request) in homes.iter_mut().zip(chunk) {
                let hash = request.call.hash();
                *home = (
                    (((hash >> 32) * slots.len() as u64) >> 32) as usize,
                    hash as u32 & !position_mask,
                );
                prefetch(&slots[home.0]);
            }
            for &(home, _) in &homes[..chunk.len()] {
                prefetch(&calls[(slots[home] & position_mask) as usize]);
            }
            for (&Request { call, half }, (mut at, tag)) in chunk.iter().zip(homes) {
                // Whether a call is new is as good as random, so both cases take the same steps.
                calls[distinct + 1] = call;
                let position = loop {
                    let entry = select_unpredictable(
                        slots[at] == 0,
                        tag | (distinct as u32 + 1),
                        slots[at],
                    );
                    let position = (entry ^ tag) as usize;
                    if position <= position_mask as usize && calls[position] == call {
                        slots[at] = entry;
                        break position;
                    }
                    at = if at + 1 == slots.len() { 0 } else { at + 1 };
                };
                distinct = distinct.max(position);
                halves.as_flattened_mut()[half as usize] = IS_CALL | (first + position - 1) as u32;
            }
        });
        firsts.push(first);
        halves.resize(first + distinct, [0; 2]);
        self.unexpanded = distinct;
        meter.tick(1 + C::WORK * count / 8)
    }

    /// Books and clears all that a level of so many requests can take.
    fn make_room(&mut self, count: usize) -> Result<(), Stop> {
        let needed = self.halves.len() + count;
        if needed >= IS_CALL as usize {
            return Err(Stop::Memory);
        }
        let slot_count = 2 * count + 1;
        let more = if needed > self.halves.capacity() { needed + count } else { 0 };
        let for_halves =
            size_of::<[u32; 2]>() * self.halves.capacity().max(self.halves.len() + more);
        let for_level = (size_of::<C>() + 2 * size_of::<u32>()) * (count + 1).max(self.calls.len());
        self.lease.resize(for_halves + for_level + self.requests.memory_size_with(count))?;
        pages::reserve(&mut self.halves, more)?;
        self.slots.clear();
        pages::reserve(&mut self.slots, slot_count)?;
        self.slots.resize(slot_count, 0);
        let missing = (count + 1).saturating_sub(self.calls.len());
        pages::reserve(&mut self.calls, missing)?;
        self.calls.resize(self.calls.len() + missing, C::default());
        Ok(())
    }

    /// Asks for the halves of the last few calls that wait.
    fn expand_some(&mut self, kernel: &Kernel) {
        let depth = self.firsts.len() - 1;
        let (level, first) = (self.top + depth as u32, self.firsts[depth]);
        let (calls, nodes) = (&self.calls[1..], kernel.table.nodes());
        let ask_for =
            |call: &C| call.operands().iter().for_each(|own| prefetch(&nodes[own.index()]));
        let start = self.unexpanded.saturating_sub(STRETCH);
        calls[start.saturating_sub(STRETCH)..start].iter().for_each(ask_for);

        let mut open = [Request { call: C::default(), half: 0 }; 2 * STRETCH];
        let mut count = 0;
        for (number, call) in (first + start..).zip(&calls[start..self.unexpanded]) {
            for (side, call) in call.halves(level, kernel).into_iter().enumerate() {
                // Writing every half and counting the open ones needs no branch.
                let (is_trivial, result) = call.trivial();
                self.halves[number][side] = result.0;
                open[count % (2 * STRETCH)] = Request { call, half: (2 * number + side) as u32 };
                count += usize::from(!is_trivial);
                ask_for(&call);
            }
        }
        self.unexpanded = start;
        for request in &open[..count] {
            self.requests.push((top_level(&request.call, kernel) - self.top) as usize, *request);
        }
    }

    #[inline(always)]
    fn result(&self, half: u32) -> Edge {
        let is_call = half & IS_CALL != 0;
        let of_call = self.halves[select_unpredictable(is_call, half ^ IS_CALL, 0) as usize][0];
        Edge(select_unpredictable(is_call, of_call, half))
    }

    /// Makes the nodes of some calls on the lowest level that is left. After a stop, they are as they were.
    fn reduce(
        &mut self,
        start: usize,
        end: usize,
        kernel: &mut Kernel,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let level = self.top + self.firsts.len() as u32 - 1;
        kernel.table.reserve(end - start, meter)?;
        let (mut decisions, mut count) = ([(0, [Edge::TRUE; 2]); STRETCH], 0);
        for number in start..end {
            let [low, high] = self.halves[number];
            let children @ [low, high] = [self.result(low), self.result(high)];
            kernel.table.prefetch(Node::standing_for(level, low, high));
            self.halves[number][0] = low.0;
            decisions[count % STRETCH] = (number, children);
            count += usize::from(low != high);
        }
        for &(number, [low, high]) in &decisions[..count] {
            let edge = kernel.table.intern_reserved(Node::standing_for(level, low, high));
            self.halves[number][0] = edge.signed_like(high).0;
        }
        Ok(())
    }
}

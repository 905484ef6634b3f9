//! The steps of a sweep, and where each leads a state.

use std::hint::select_unpredictable;

use sop_core::{Meter, Stop};

use super::state::{self, State};
use crate::{
    LinkOrder,
    graph::{Graph, Link, Role},
    order::link_order,
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Node,
    Link,
    /// A link from a node that leaves to one that is new and takes over its slot. While the link
    /// works, most states then stay as they are.
    Handover,
}

/// One event, and the nodes that come to the frontier or leave it with that event.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step<E> {
    pub(super) event: E,
    /// The slots of a link's ends, or twice that of a node that may fail.
    slots: [u32; 2],
    kind: Kind,
    /// Whether each end is a terminal that is new here, and whether it has no link after this.
    enters: [bool; 2],
    leaves: [bool; 2],
    has_met_all_terminals: bool,
}

#[derive(Debug)]
pub(crate) struct Plan<E> {
    pub(super) steps: Vec<Step<E>>,
    /// The most slots in use at once.
    pub(super) width: usize,
}

impl<E: Copy> Plan<E> {
    /// # Errors
    /// [`Stop::Memory`] too, for a frontier wider than any state can hold.
    pub(crate) fn new(
        graph: &Graph<E>,
        order: LinkOrder,
        most_states: usize,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let is_terminal = graph.are_terminals();
        let order = link_order(&graph.ends(), &is_terminal, order, most_states, meter)?;
        let mut links_left = vec![0_usize; is_terminal.len()];
        graph.links.iter().flat_map(|link| link.ends).for_each(|end| links_left[end] += 1);
        let (mut slots, mut is_taken) = (vec![None; is_terminal.len()], Vec::new());
        let (mut steps, mut unmet) = (Vec::new(), graph.terminal_count());
        for Link { ends, works: event, .. } in order.into_iter().map(|link| graph.links[link]) {
            meter.tick(16)?;
            let mut step = Step {
                event,
                slots: [0; 2],
                kind: Kind::Link,
                enters: [false; 2],
                leaves: [false; 2],
                has_met_all_terminals: false,
            };
            let is_sure = |end: usize| !matches!(graph.roles[end], Role::Fallible(_));
            let hands_over = |&[old, new]: &[usize; 2]| {
                slots[old].is_some()
                    && links_left[old] == 1
                    && slots[new].is_none()
                    && links_left[new] > 1
                    && is_sure(old)
                    && is_sure(new)
            };
            if let Some([old, new]) = [ends, [ends[1], ends[0]]].into_iter().find(hands_over) {
                (slots[new], links_left[new], unmet) =
                    (slots[old], links_left[new] - 1, unmet - usize::from(is_terminal[new]));
                let (slots, enters) = ([slots[old].unwrap_or(0); 2], [is_terminal[new]; 2]);
                steps.push(Step {
                    kind: Kind::Handover,
                    slots,
                    enters,
                    has_met_all_terminals: unmet == 0,
                    ..step
                });
                continue;
            }
            for (side, end) in ends.into_iter().enumerate() {
                if slots[end].is_none() {
                    let slot = is_taken
                        .iter()
                        .position(|&is_taken: &bool| !is_taken)
                        .unwrap_or(is_taken.len());
                    if slot >= state::Wide::SLOTS {
                        return Err(Stop::Memory);
                    }
                    is_taken.resize(is_taken.len().max(slot + 1), false);
                    (is_taken[slot], slots[end]) = (true, Some(slot as u32));
                    if let Role::Fallible(event) = graph.roles[end] {
                        steps.push(Step {
                            event,
                            slots: [slot as u32; 2],
                            kind: Kind::Node,
                            enters: [false; 2],
                            leaves: [false; 2],
                            ..step
                        });
                    }
                    step.enters[side] = is_terminal[end];
                    unmet -= usize::from(is_terminal[end]);
                }
                links_left[end] -= 1;
                (step.slots[side], step.leaves[side]) =
                    (slots[end].unwrap_or(0), links_left[end] == 0);
            }
            (0..2).for_each(|side| is_taken[step.slots[side] as usize] = !step.leaves[side]);
            steps.push(Step { has_met_all_terminals: unmet == 0, ..step });
        }
        log::debug!(
            "a block of {} links has a frontier of up to {} nodes",
            graph.links.len(),
            is_taken.len()
        );
        Ok(Self { steps, width: is_taken.len() })
    }

    /// The same steps with other events, one for each.
    pub(super) fn with_events<F>(&self, events: impl Iterator<Item = F>) -> Plan<F> {
        let with_event = |(step, event): (&Step<E>, F)| {
            let Step { slots, kind, enters, leaves, has_met_all_terminals, .. } = *step;
            Step { event, slots, kind, enters, leaves, has_met_all_terminals }
        };
        Plan { steps: self.steps.iter().zip(events).map(with_event).collect(), width: self.width }
    }
}

impl<E> Step<E> {
    /// The same as [`Step::next`] for many states. Each kind of step has a loop of its own, which is then one of
    /// vector instructions.
    #[inline(always)]
    pub(super) fn next_of_all<S: State, const MOST: usize>(
        &self,
        states: &[S],
        [without, with]: &mut [[S; MOST]; 2],
    ) {
        let Self { slots, kind, enters, leaves, has_met_all_terminals, .. } = *self;
        let step = Step { event: (), slots, kind, enters, leaves, has_met_all_terminals };
        let each = states.iter().zip(without.iter_mut().zip(with));
        macro_rules! run {
            ($step:expr) => {
                for (&state, (without, with)) in each {
                    [*without, *with] = $step.next(state);
                }
            };
        }
        match (kind, leaves) {
            (Kind::Handover, _) => run!(Step { kind: Kind::Handover, ..step }),
            (Kind::Link, [false, false]) => {
                run!(Step { kind: Kind::Link, leaves: [false; 2], ..step })
            }
            _ => run!(step),
        }
    }

    /// Where a state leads if the event does not occur, and if it does.
    #[inline(always)]
    pub(super) fn next<S: State>(&self, mut state: S) -> [S; 2] {
        let [a, b] = self.slots;
        let (apart, joined) = match self.kind {
            Kind::Node => return [state.with_failed(a), state],
            Kind::Handover => {
                let (mut apart, is_cut_off) = state.without(a);
                if self.enters[0] {
                    (apart, state) = (apart.with_terminal(a), state.with_terminal(a));
                }
                (select_unpredictable(is_cut_off, S::FAILS, apart), state)
            }
            Kind::Link => {
                for side in 0..2 {
                    if self.enters[side] {
                        state = state.with_terminal(self.slots[side]);
                    }
                }
                (self.after_leaving(state), state.joined(a, b))
            }
        };
        let works = self.has_met_all_terminals && joined.has_one_terminal_block();
        [apart, select_unpredictable(works, S::WORKS, self.after_leaving(joined))]
    }

    #[inline(always)]
    fn after_leaving<S: State>(&self, mut state: S) -> S {
        for side in 0..2 {
            if self.leaves[side] {
                let (freed, is_cut_off) = state.without(self.slots[side]);
                state = select_unpredictable(is_cut_off | (state == S::FAILS), S::FAILS, freed);
            }
        }
        state
    }
}

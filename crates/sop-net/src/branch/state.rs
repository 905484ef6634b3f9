//! What the rest of a network needs to know of how the parts in a branch have worked or failed.

use super::{
    currents::Port,
    plan::Join,
    shape::{Leaf, Shape},
};

/// Which way a bound errs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Side {
    Lower,
    Upper,
}

/// How the nodes on a boundary are connected, to each other and to the terminals, and which of them have failed.
///
/// A node's failure is an event of its own leaf. In any other branch it is a condition, so a table has a whole
/// distribution for each set of such nodes, and only states that agree on them can be joined.
///
/// A state may have an outcome, which the rest cannot change.
pub(super) trait State: Clone + Eq + Send + Sync {
    /// Whether a join can take nodes off the boundary one by one, with [`State::forget`].
    const FORGETS_SINGLY: bool;

    /// The state of no leaf.
    fn nothing() -> Self;
    /// That of a leaf, given which of its nodes have failed, and whether it connects them.
    fn of_leaf(leaf: Leaf, shape: &Shape, failed: u64, connects: bool) -> Self;

    /// All its bits are well mixed.
    fn print(&self) -> u64;
    fn heap_size(&self) -> usize;
    fn outcome(&self) -> Option<bool>;
    fn is_reached(&self, slot: usize) -> bool;
    /// Whether it came of two states that did not agree.
    fn is_void(&self) -> bool;

    /// The same in the slots of a join, of which it is one part.
    fn moved(&self, join: &Join, part: usize) -> Self;
    /// All that [`State::forget`] asks of `other`.
    fn key(&self, slot: usize) -> u8;
    /// Joins each state with what `other` says of the highest slot that is left, and frees that slot.
    fn forget(states: &mut [Self], other: &Self, slot: usize, join: &Join);
    /// Joins each state with what `other` says of the slots below `open`, and frees those that are not kept.
    fn complete(states: &mut [Self], other: &Self, open: usize, join: &Join);

    /// The pairs of slots for [`State::round`], first those that change least in some likely states.
    fn roundings(likely: &[(&Self, f64)], ports: &[Port], side: Side) -> Vec<[usize; 2]>;
    /// Makes it simpler, and no better (for a lower bound) or no worse, whatever the rest does.
    fn round(&mut self, slots: [usize; 2], side: Side, join: &Join);
    fn decide(&mut self, outcome: bool);
}

/// Mixes two words.
#[inline(always)]
pub(super) fn mixed(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x9E37_79B9_7F4A_7C15) * u128::from(b ^ 0xD6E8_FEB8_6659_FD93);
    product as u64 ^ (product >> 64) as u64
}

/// The share of some likely states' mass for which a rounding changes something. It is never quite nothing, since
/// it is the unlikely ones that are rounded.
pub(super) fn share_changed<S>(likely: &[(&S, f64)], is_unchanged: impl Fn(&S) -> bool) -> f64 {
    const LEAST: f64 = 0.02;
    let mut masses = [0.0; 2];
    likely.iter().for_each(|&(state, mass)| masses[usize::from(is_unchanged(state))] += mass);
    LEAST + masses[0] / (masses[0] + masses[1]).max(f64::MIN_POSITIVE)
}

pub(super) fn by_least_harm(mut roundings: Vec<(f64, [usize; 2])>) -> Vec<[usize; 2]> {
    roundings.sort_by(|a, b| a.0.total_cmp(&b.0));
    roundings.into_iter().map(|(_, slots)| slots).collect()
}

/// The slots in the order in which they are best cut off.
pub(super) fn to_detach<S>(
    likely: &[(&S, f64)],
    ports: &[Port],
    is_alone: impl Fn(&S, usize) -> bool,
) -> Vec<[usize; 2]> {
    let harm = |(slot, port): (usize, &Port)| {
        (port.current.abs() * share_changed(likely, |state| is_alone(state, slot)), [slot; 2])
    };
    by_least_harm(ports.iter().enumerate().map(harm).collect())
}

/// Runs `$body` with `$state` standing for the smallest type that suits a shape and has so many slots.
macro_rules! with_state {
    ($shape:expr, $width:expr, $state:ident => $body:expr) => {
        if $shape.source.is_some() {
            type $state = super::reachability::Reachability;
            $body
        } else if $width < 16 {
            type $state = super::partition::Partition<16>;
            $body
        } else if $width < 32 {
            type $state = super::partition::Partition<32>;
            $body
        } else {
            type $state = super::partition::Partition<64>;
            $body
        }
    };
}
pub(super) use with_state;

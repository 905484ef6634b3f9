//! Parts that soprel's own crates share. They are not a stable interface.

mod buckets;
mod components;
mod dense;
mod grouping;
mod nearest;
mod parallel;
mod precise;
mod quick_bounds;
mod simplify;
mod spelling;

pub use buckets::{Buckets, buckets};
pub use dense::{Dense, used_variables};
pub use grouping::Link;
pub use nearest::{nearest, suggestion};
pub use parallel::{map_in_order, side_by_side};
pub use precise::{Mass, Sides};
pub use quick_bounds::{bounds_from_masses, stopped_solution, widened};
pub use simplify::{Part, Simplified, fold_constants};
pub use spelling::{
    begins_name, continues_name, dot_label, dot_text, in_backticks, is_ascii_name_part, is_bare,
    quoted_name, write_literal,
};

use crate::{Meter, Stop, Var};
pub use crate::{
    dnf::is_contradictory,
    normalize::{normalize, shortened},
};

/// The variable at a position in a table of variables, which cannot be out of range.
#[inline]
pub fn var_at(index: usize) -> Var {
    debug_assert!(index < Var::MAX_COUNT);
    Var(index as u32)
}

/// A fixed, well-scattered 64-bit key for a number: the SplitMix64 generator's output.
#[inline]
pub fn scatter(number: u64) -> u64 {
    let mut bits = number.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}

/// The inverse of an odd number modulo 2^64, by Newton's iteration.
pub fn inverse(odd: u64) -> u64 {
    (0..5).fold(odd, |x, _| x.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(x))))
}

/// Collects items at one unit of work each, so that millions of them do not delay a stop.
pub fn collect<T>(items: impl Iterator<Item = T>, meter: &mut Meter) -> Result<Vec<T>, Stop> {
    let mut collected = Vec::with_capacity(items.size_hint().0);
    for item in items {
        meter.tick(1)?;
        collected.push(item);
    }
    Ok(collected)
}

/// The positions of a word's set bits, lowest first.
#[inline(always)]
pub fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}

/// The same over a run of words, the first of which has positions 0 to 63.
#[inline]
pub fn ones(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    words
        .into_iter()
        .enumerate()
        .flat_map(|(index, word)| bits(word).map(move |bit| 64 * index + bit))
}

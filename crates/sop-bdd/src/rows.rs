//! Products as sets of positions, in a form that sorts quickly: one machine word where they fit.

use std::{cmp::Ordering, ops::BitOr};

use sop_core::{Meter, Stop};

/// The longest run that is sorted without a look at the meter: a few milliseconds.
const RUN: usize = 1 << 16;

/// A set of positions; the default is empty. Of two sets, the greater is the one that has the
/// lowest position on which they differ.
pub(crate) trait Row: Copy + Default + Ord {
    /// How many of its first positions this row shares with `other`, and its positions after those.
    fn beyond(self, other: Self) -> (usize, impl Iterator<Item = u32>);
}

/// A row in which position 0 is the highest bit.
pub(crate) trait Word: Row + BitOr<Output = Self> {
    fn bit(position: u32) -> Self;
}

macro_rules! word_row {
    ($word:ty) => {
        impl Word for $word {
            fn bit(position: u32) -> Self {
                1 << (Self::BITS - 1 - position)
            }
        }

        impl Row for $word {
            #[inline]
            fn beyond(self, other: Self) -> (usize, impl Iterator<Item = u32>) {
                let mut rest = self & Self::MAX.unbounded_shr((self ^ other).leading_zeros());
                let shared = (self ^ rest).count_ones() as usize;
                let positions = std::iter::from_fn(move || {
                    let position = Self::BITS - 1 - rest.checked_ilog2()?;
                    rest ^= Self::bit(position);
                    Some(position)
                });
                (shared, positions)
            }
        }
    };
}

word_row!(u64);
word_row!(u128);

/// A row of any width, as its positions in increasing order.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Listed<'a>(pub(crate) &'a [u32]);

impl Listed<'_> {
    #[inline]
    fn shared_with(self, other: Self) -> usize {
        self.0.iter().zip(other.0).take_while(|(a, b)| a == b).count()
    }
}

impl Ord for Listed<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let shared = self.shared_with(*other);
        let next = |row: &Self| row.0.get(shared).copied().unwrap_or(u32::MAX);
        next(other).cmp(&next(self))
    }
}

impl PartialOrd for Listed<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Row for Listed<'_> {
    #[inline]
    fn beyond(self, other: Self) -> (usize, impl Iterator<Item = u32>) {
        let shared = self.shared_with(other);
        (shared, self.0[shared..].iter().copied())
    }
}

/// Sorts in increasing order. Long lists are sorted in runs and merged, to keep to the budget.
pub(crate) fn sort_rows<R: Row>(rows: &mut Vec<R>, meter: &mut Meter) -> Result<(), Stop> {
    for run in rows.chunks_mut(RUN) {
        meter.tick(run.len())?;
        run.sort_unstable();
    }
    let mut merged = Vec::new();
    let mut run = RUN;
    while run < rows.len() {
        merged.clear();
        merged.reserve_exact(rows.len());
        for pair in rows.chunks(2 * run) {
            let (left, right) = pair.split_at(run.min(pair.len()));
            let (mut i, mut j) = (0, 0);
            while i < left.len() && j < right.len() {
                meter.tick(1)?;
                let is_left = left[i] <= right[j];
                merged.push(if is_left { left[i] } else { right[j] });
                (i, j) = (i + usize::from(is_left), j + usize::from(!is_left));
            }
            merged.extend_from_slice(&left[i..]);
            merged.extend_from_slice(&right[j..]);
        }
        std::mem::swap(rows, &mut merged);
        run *= 2;
    }
    Ok(())
}

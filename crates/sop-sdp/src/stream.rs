//! The terms one at a time.

use std::{fmt, iter::FusedIterator};

use sop_core::{Meter, Stop};

use crate::{Term, row::Words, sequence::Sequence};

type Source = Box<dyn FnMut() -> Result<Option<Term>, Stop> + Send + Sync>;

/// The terms of [`SdpEngine::terms`](crate::SdpEngine::terms). Those already given are not stored.
///
/// If the budget ends the work, the last item is an error, and the terms before it cover only a
/// part of the formula.
pub struct Terms(Option<Source>);

impl Terms {
    pub(crate) fn new<W: Words>(sequence: Sequence<W>, mut meter: Meter) -> Self {
        let (mut walk, mut started) = (sequence.walk(&meter), 0);
        Self(Some(Box::new(move || {
            // Naming the whole keeps its lease alive with it.
            let sequence = &sequence;
            let Sequence { rows, layout, .. } = sequence;
            while !walk.advance(&mut meter)? {
                let Some(product) = rows.get(started) else { return Ok(None) };
                meter.set_fraction(started as f64 / rows.len() as f64);
                walk.start(&[&rows[..started]], product, &mut meter)?;
                started += 1;
            }
            Term::new(walk.term().0, layout, &mut meter).map(Some)
        })))
    }
}

impl Iterator for Terms {
    type Item = Result<Term, Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = self.0.as_mut()?().transpose();
        if !matches!(item, Some(Ok(_))) {
            self.0 = None;
        }
        item
    }
}

impl FusedIterator for Terms {}

impl fmt::Debug for Terms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Terms").finish_non_exhaustive()
    }
}

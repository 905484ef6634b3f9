//! Choosing between two orders by the terms of a few of their products.
//!
//! A list as a tool wrote it may follow the structure of the model, or be as good as shuffled. On a
//! shuffled one, a dictionary order can give a thousand times fewer terms.

use sop_core::{Meter, Stop};

use crate::{
    row::{Row, Words},
    walk::{Method, Walk},
};

const SAMPLE_SIZE: usize = 64;
/// One product's terms are counted no further than this.
const MOST_TERMS: u64 = 1024;

pub(super) fn has_fewer_terms<W: Words>(
    candidate: &[Row<W>],
    given: &[Row<W>],
    method: Method,
    has_both_signs: bool,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let mut walk = Walk::new(method, has_both_signs, meter);
    let mut sampled = |rows: &[Row<W>], enough: u64| {
        let mut total = 0;
        for index in (0..rows.len()).rev().step_by(rows.len().div_ceil(SAMPLE_SIZE)) {
            walk.start(&[&rows[..index]], &rows[index], meter)?;
            let most = enough.min(total + MOST_TERMS);
            while total < most && walk.advance(meter)? {
                total += 1;
            }
        }
        Ok::<_, Stop>(total)
    };
    let terms = sampled(candidate, u64::MAX)?;
    Ok(sampled(given, terms + 1)? > terms)
}

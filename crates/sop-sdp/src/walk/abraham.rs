//! Abraham's method (1979), which inverts one variable at a time: a term T that overlaps a product
//! with the further literals x, y and z becomes T.~x + T.x.~y + T.x.y.~z.

use sop_core::{Meter, Stop};

use super::Walk;
use crate::row::Words;

impl<W: Words> Walk<W> {
    pub(super) fn abraham_step(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let product = &self.rows[self.rows.len() - 1];
        let literal = product.only(product.bits().next().unwrap_or(0));
        self.postpone(literal.clone(), meter)?;
        self.invert(literal, meter)
    }
}

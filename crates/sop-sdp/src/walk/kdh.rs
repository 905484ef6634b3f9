//! Heidtmann's KDH (1989), which inverts a product's further literals as one group: T.~(x.y.z).
//!
//! The groups of a term share no variable. So a group Y that has only a part Z in common with the
//! next product is split first, by ~Y = ~Z + Z.~(Y - Z).

use sop_core::{Meter, Stop};

use super::Walk;
use crate::row::Words;

impl<W: Words> Walk<W> {
    pub(super) fn kdh_step(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let product = &self.rows[self.rows.len() - 1];
        let opposite = self.opposite(product);
        let overlaps = |group: &_| product.meets(group) || opposite.meets(group);
        let Some(position) = self.groups.iter().position(overlaps) else {
            return self.invert(product.clone(), meter);
        };
        // The paper has no negation. A literal whose opposite is in the product is split off alone.
        let group = &self.groups[position];
        let opposed = group.common(&opposite).bits().next();
        let part = opposed.map_or_else(|| group.common(product), |bit| group.only(bit));
        self.postpone(part.clone(), meter)?;
        self.groups.remove(position);
        self.invert(part, meter)
    }
}

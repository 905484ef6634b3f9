//! Leaving out the sets that hold two mutually exclusive events, without listing any.

use hashbrown::HashMap;
use sop_core::{Lit, Meter, Stop, Var, support::exclusion::Exclusion};

use super::CutSets;
use crate::support::{Family, Split};

/// What a node takes in the tables of one pass, in bytes.
const BYTES_PER_NODE: usize = 64;

impl CutSets {
    /// The sets that can occur.
    #[doc(hidden)]
    pub fn possible(mut self, exclusion: &Exclusion, meter: &mut Meter) -> Result<Self, Stop> {
        let variables = self.family.splits.iter().map(|split| split.literal.var());
        for members in exclusion.touching(variables).groups() {
            self = self.with_at_most_one(members, meter)?;
        }
        Ok(self)
    }

    fn with_at_most_one(self, members: &[Var], meter: &mut Meter) -> Result<Self, Stop> {
        let is_member = |own: Lit| !own.is_negative() && members.binary_search(&own.var()).is_ok();
        let most =
            |own, without: usize, with: usize| without.max(with + usize::from(is_member(own)));
        if self.sweep([0, 0], most, meter)?[self.family.root as usize] < 2 {
            return Ok(self);
        }
        // Both tables go by position, and then by how many members a set may still take.
        let _lease = meter.lease(BYTES_PER_NODE * self.size())?;
        let mut is_needed = vec![[false; 2]; self.size() + 2];
        let mut images = vec![[Family::NO_SET; 2], [Family::EMPTY_SET; 2]];
        let after =
            |split: &Split, allowed: usize| allowed.checked_sub(is_member(split.literal).into());
        is_needed[self.family.root as usize][1] = true;
        for (index, split) in self.family.splits.iter().enumerate().rev() {
            meter.tick(2)?;
            let own = is_needed[index + 2];
            for allowed in (0..2).filter(|&allowed| own[allowed]) {
                is_needed[split.without as usize][allowed] = true;
                after(split, allowed)
                    .into_iter()
                    .for_each(|left| is_needed[split.with as usize][left] = true);
            }
        }
        let (mut kept, mut known) = (Family::new(meter), HashMap::new());
        for (split, is_needed) in self.family.splits.iter().zip(&is_needed[2..]) {
            let mut own = [Family::NO_SET; 2];
            for allowed in (0..2).filter(|&allowed| is_needed[allowed]) {
                let without = images[split.without as usize][allowed];
                let with = after(split, allowed)
                    .map_or(Family::NO_SET, |left| images[split.with as usize][left]);
                let key = (split.literal, without, with);
                own[allowed] = match known.get(&key) {
                    Some(&position) => position,
                    None => kept.push(Split { without, with, ..*split }, meter)?,
                };
                known.insert(key, own[allowed]);
            }
            images.push(own);
        }
        kept.root = images[self.family.root as usize][1];
        Ok(Self::new(kept, self.drops_negation))
    }
}

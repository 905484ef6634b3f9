//! Renumbering a formula so that tables indexed by variable have no gaps.

use std::borrow::Cow;

use hashbrown::HashSet;

use super::{Sides, var_at};
use crate::{Dnf, Error, Lease, Lit, Meter, Probabilities, Stop, Var};

const CHUNK: usize = 1 << 12;

/// A formula over variables 0, 1, 2, ..., all of which it uses, in their original order.
#[derive(Debug)]
pub struct Dense<'a> {
    dnf: Cow<'a, Dnf>,
    originals: Vec<Var>,
    _lease: Lease,
}

impl<'a> Dense<'a> {
    /// Borrows `dnf` if it has no gaps, and renumbers a copy otherwise.
    pub fn new(dnf: &'a Dnf, meter: &mut Meter) -> Result<Self, Stop> {
        // A table by index is quickest, but one huge index must not decide its size.
        let fits_table = dnf.var_count() <= 4 * dnf.literal_count();
        let mut lease = meter.lease(16 * dnf.var_count().min(4 * dnf.literal_count()))?;
        let originals = if fits_table { used_by_table(dnf, meter)? } else { used_by_set(dnf, meter)? };
        let own_size = originals.len() * (size_of::<Var>() + size_of::<Sides>());
        if originals.len() == dnf.var_count() {
            lease.resize(own_size)?;
            return Ok(Self { dnf: Cow::Borrowed(dnf), originals, _lease: lease });
        }

        lease.resize(own_size + dnf.memory_size())?;
        let mut table = vec![var_at(0); if fits_table { dnf.var_count() } else { 0 }];
        if fits_table {
            originals.iter().enumerate().for_each(|(new, old)| table[old.index()] = var_at(new));
        }
        let renumber = |lit: &Lit| {
            let search = || var_at(originals.partition_point(|&var| var < lit.var()));
            lit.with_var(table.get(lit.var().index()).copied().unwrap_or_else(search))
        };
        let mut copy = Dnf::with_capacity(dnf.len(), dnf.literal_count());
        for product in dnf.products() {
            meter.tick(product.len() + 1)?;
            copy.push(product.iter().map(renumber));
        }
        Ok(Self { dnf: Cow::Owned(copy), originals, _lease: lease })
    }

    /// The renumbered formula.
    pub fn dnf(&self) -> &Dnf {
        &self.dnf
    }

    /// The original of each variable.
    pub fn originals(&self) -> &[Var] {
        &self.originals
    }

    /// The probability of each variable.
    pub fn weights(&self, probabilities: &Probabilities) -> Result<Vec<Sides>, Error> {
        self.originals.iter().map(|&var| probabilities.require(var).map(Sides::from)).collect()
    }
}

fn used_by_table(dnf: &Dnf, meter: &mut Meter) -> Result<Vec<Var>, Stop> {
    let mut is_used = vec![false; dnf.var_count()];
    for chunk in dnf.all_literals().chunks(CHUNK) {
        meter.tick(chunk.len())?;
        chunk.iter().for_each(|lit| is_used[lit.var().index()] = true);
    }
    Ok((0..is_used.len()).filter(|&index| is_used[index]).map(var_at).collect())
}

fn used_by_set(dnf: &Dnf, meter: &mut Meter) -> Result<Vec<Var>, Stop> {
    let mut used = HashSet::new();
    for chunk in dnf.all_literals().chunks(CHUNK) {
        meter.tick(chunk.len())?;
        used.extend(chunk.iter().map(|lit| lit.var()));
    }
    let mut used: Vec<Var> = used.into_iter().collect();
    used.sort_unstable();
    Ok(used)
}

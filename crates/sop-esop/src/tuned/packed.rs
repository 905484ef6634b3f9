//! A formula of at most 64 literals, with each product as one word.
//!
//! Bit `i` is a literal of variable `i`. A variable with only one sign has no other bit, and takes
//! its literal's probability. Those with both signs come first, and have their negation at bit
//! `i + variables`.

use std::cmp::Reverse;

use sop_core::{
    Dnf, Lease, Lit, Meter, Stop,
    support::{collections::var_at, precise::PreciseProbability},
};

pub(super) struct Packed {
    pub(super) rows: Vec<u64>,
    pub(super) layout: Layout,
    /// That of each variable's first bit.
    pub(super) literals: Vec<Lit>,
    _lease: Lease,
}

/// What the bits mean.
#[derive(Clone)]
pub(super) struct Layout {
    pub(super) variables: u32,
    /// The variables that have both signs.
    two_signed: u64,
    /// For each bit, the probabilities that its literal is true and false.
    pub(super) weights: [[f64; 2]; 64],
}

/// Literals made true and literals made false.
#[derive(Clone, Copy, Default)]
pub(super) struct Assignment {
    pub(super) made_true: u64,
    pub(super) made_false: u64,
}

impl Packed {
    /// Packs a formula with no contradictory product, if it has at most `most` distinct literals.
    /// `occurrences` counts each literal.
    pub(super) fn new(
        dnf: &Dnf,
        weights: &[PreciseProbability],
        occurrences: &[usize],
        most: usize,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stop> {
        if occurrences.iter().filter(|&&count| count > 0).count() > most {
            return Ok(None);
        }
        let counts = |index: usize| (occurrences[2 * index], occurrences[2 * index + 1]);
        let mut used: Vec<usize> =
            (0..dnf.var_count()).filter(|&index| counts(index) != (0, 0)).collect();
        // A table's low variables are the rarest, so that more of its words are all true.
        used.sort_by_key(|&index| {
            let (positive, negative) = counts(index);
            (Reverse(positive > 0 && negative > 0), positive + negative)
        });

        let mut layout =
            Layout { variables: used.len() as u32, two_signed: 0, weights: [[0.0; 2]; 64] };
        let mut bits = vec![0_u64; occurrences.len()];
        let mut literals = Vec::with_capacity(used.len());
        for (first, &index) in used.iter().enumerate() {
            let signs = [
                (var_at(index).positive(), weights[index]),
                (var_at(index).negative(), !weights[index]),
            ];
            let occurring =
                signs.into_iter().filter(|(literal, _)| occurrences[literal.index()] > 0);
            for (bit, (literal, weight)) in [first, first + used.len()].into_iter().zip(occurring) {
                bits[literal.index()] = 1 << bit;
                literals.extend((bit == first).then_some(literal));
                layout.weights[bit] = [weight.rounded().value(), weight.rounded().complement()];
                layout.two_signed |= u64::from(bit != first) << first;
            }
        }
        let lease = meter.lease(8 * dnf.len())?;
        let mut rows = Vec::with_capacity(dnf.len());
        for product in dnf.products() {
            meter.tick(1 + product.len() / 4)?;
            rows.push(product.iter().fold(0, |row, literal| row | bits[literal.index()]));
        }
        Ok(Some(Self { rows, layout, literals, _lease: lease }))
    }
}

impl Layout {
    /// The second bits among `literals`, moved down to their variables.
    #[inline(always)]
    pub(super) fn negated(&self, literals: u64) -> u64 {
        literals.unbounded_shr(self.variables)
    }

    /// The first bits among `literals`.
    #[inline(always)]
    pub(super) fn plain(&self, literals: u64) -> u64 {
        literals & !u64::MAX.unbounded_shl(self.variables)
    }

    #[inline(always)]
    pub(super) fn variables_of(&self, literals: u64) -> u64 {
        self.plain(literals) | self.negated(literals)
    }

    /// The negations of `literals`, as far as they have bits.
    #[inline(always)]
    pub(super) fn opposite(&self, literals: u64) -> u64 {
        (literals & self.two_signed).unbounded_shl(self.variables) | self.negated(literals)
    }

    /// The assignments that make the literal of one bit true, and false.
    #[inline(always)]
    pub(super) fn branches(&self, bit: usize) -> [Assignment; 2] {
        let (literal, opposite) = (1 << bit, self.opposite(1 << bit));
        [
            Assignment { made_true: literal, made_false: opposite },
            Assignment { made_true: opposite, made_false: literal },
        ]
    }

    pub(super) fn has_two_signed(&self) -> bool {
        self.two_signed != 0
    }
}

impl Assignment {
    #[inline(always)]
    pub(super) fn and(self, other: Self) -> Self {
        Self {
            made_true: self.made_true | other.made_true,
            made_false: self.made_false | other.made_false,
        }
    }
}

//! What the search knows of each variable, which may stand for several twins.

use sop_core::{Dnf, Lit, Var, support::precise::PreciseProbability};

use super::fingerprint::Fingerprint;

pub(super) struct Variables {
    /// These three are by literal.
    pub(super) keys: Vec<Fingerprint>,
    pub(super) rounded: Vec<f64>,
    occurs: Vec<bool>,
    /// These two are by variable. The inverse is that of the key of a pure variable's literal.
    weights: Vec<PreciseProbability>,
    inverses: Vec<Fingerprint>,
    pub(super) are_all_pure: bool,
}

/// A literal as it was before it stood for a group.
pub(super) struct Saved {
    literal: Lit,
    weight: PreciseProbability,
    key: Fingerprint,
    inverse: Fingerprint,
}

impl Variables {
    pub(super) fn new(dnf: &Dnf, weights: &[PreciseProbability]) -> Self {
        let weights = weights[..dnf.var_count()].to_vec();
        let mut occurs = vec![false; 2 * weights.len()];
        dnf.products().flatten().for_each(|literal| occurs[literal.index()] = true);
        let keys: Vec<Fingerprint> = (0..occurs.len() as u64).map(Fingerprint::key).collect();
        let signs =
            |weight: &PreciseProbability| [*weight, !*weight].map(|side| side.value().rounded());
        Self {
            rounded: weights.iter().flat_map(signs).collect(),
            inverses: (0..weights.len())
                .map(|var| keys[2 * var + usize::from(!occurs[2 * var])].inverse())
                .collect(),
            are_all_pure: !occurs.chunks(2).any(|signs| signs == [true; 2]),
            keys,
            occurs,
            weights,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.weights.len()
    }

    pub(super) fn weight(&self, literal: Lit) -> PreciseProbability {
        self.weights[literal.var().index()].signed_like(literal)
    }

    /// That any of some independent literals holds. `None` stands for what always does.
    pub(super) fn any_of(&self, literals: Option<&[Lit]>) -> PreciseProbability {
        let each = literals.into_iter().flatten().map(|&literal| self.weight(literal));
        each.fold(PreciseProbability::constant(literals.is_none()), PreciseProbability::or)
    }

    /// A literal of the variable that is in the whole formula.
    pub(super) fn literal(&self, var: Var) -> Lit {
        if self.occurs[var.positive().index()] { var.positive() } else { var.negative() }
    }

    /// Whether the whole formula lacks the literal's negation.
    pub(super) fn is_pure(&self, literal: Lit) -> bool {
        !self.occurs[(!literal).index()]
    }

    /// From the fingerprint of the products that have a pure variable, to that of the same without it.
    pub(super) fn struck(&self, var: Var, products: Fingerprint) -> Fingerprint {
        products * self.inverses[var.index()]
    }

    /// Lets a pure literal stand for itself or any of its twins. Its key becomes the sum of theirs, so a formula
    /// keeps its fingerprint.
    pub(super) fn group(&mut self, literal: Lit, twins: impl Iterator<Item = Lit>) -> Saved {
        let saved = Saved {
            literal,
            weight: self.weight(literal),
            key: self.keys[literal.index()],
            inverse: self.inverses[literal.var().index()],
        };
        let (mut weight, mut key) = (saved.weight, saved.key);
        for twin in twins {
            weight = weight.or(self.weight(twin));
            key += self.keys[twin.index()];
        }
        self.restore(&Saved { literal, weight, key, inverse: key.inverse() });
        saved
    }

    pub(super) fn restore(&mut self, &Saved { literal, weight, key, inverse }: &Saved) {
        self.weights[literal.var().index()] = weight.signed_like(literal);
        self.rounded[literal.index()] = weight.value().rounded();
        self.keys[literal.index()] = key;
        self.inverses[literal.var().index()] = inverse;
    }
}

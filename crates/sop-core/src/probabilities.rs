//! The probabilities of a formula's variables.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Error, Lit, Probability, Var};

/// The probability that each variable is true. Variables are independent of each other.
///
/// A variable with none of its own takes the default, if one is set. Otherwise an engine that
/// meets it returns [`Error::MissingProbability`].
#[derive(Clone, Debug, Default)]
pub struct Probabilities {
    own: BTreeMap<Var, Probability>,
    default: Option<Probability>,
    /// The variables whose own is still the value of a model's expression.
    derived: BTreeSet<Var>,
}

impl PartialEq for Probabilities {
    fn eq(&self, other: &Self) -> bool {
        (&self.own, self.default) == (&other.own, other.default)
    }
}

impl Probabilities {
    /// No probability for any variable.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same probability for every variable.
    pub fn uniform(probability: Probability) -> Self {
        Self { default: Some(probability), ..Self::default() }
    }

    /// The probabilities of variables 0, 1, 2, ..., as `f64` or as [`Probability`].
    ///
    /// # Errors
    /// [`Error::InvalidProbability`] for a value outside [0, 1] or NaN.
    pub fn from_values<P>(values: impl IntoIterator<Item = P>) -> Result<Self, Error>
    where
        P: TryInto<Probability, Error: Into<Error>>,
    {
        let entry = |(index, value): (usize, P)| {
            Ok((Var::new(index)?, value.try_into().map_err(Into::into)?))
        };
        let own = values.into_iter().enumerate().map(entry).collect::<Result<_, Error>>()?;
        Ok(Self { own, ..Self::default() })
    }

    /// Gives a variable its own probability, in place of any it had.
    pub fn set(&mut self, var: Var, probability: Probability) {
        self.own.insert(var, probability);
        self.derived.remove(&var);
    }

    #[doc(hidden)]
    pub fn mark_as_derived(&mut self, var: Var) {
        self.derived.insert(var);
    }

    #[doc(hidden)]
    pub fn is_derived(&self, var: Var) -> bool {
        self.derived.contains(&var)
    }

    /// Sets the probability of all variables that have none of their own.
    pub fn set_default(&mut self, probability: Probability) {
        self.default = Some(probability);
    }

    /// The probability of all variables that have none of their own, if one is set.
    pub fn default_probability(&self) -> Option<Probability> {
        self.default
    }

    /// The variable's own probability, else the default.
    pub fn get(&self, var: Var) -> Option<Probability> {
        self.own.get(&var).copied().or(self.default)
    }

    /// Like [`Probabilities::get`], for a variable that must have one.
    ///
    /// # Errors
    /// [`Error::MissingProbability`], naming the variable by its DIMACS number.
    pub fn require(&self, var: Var) -> Result<Probability, Error> {
        self.get(var).ok_or_else(|| Error::MissingProbability { name: var.to_string() })
    }

    /// The probabilities given that all these literals hold. Variables are independent, so that only
    /// makes theirs 0 or 1.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] if a variable is given with both signs.
    pub fn given(&self, evidence: impl IntoIterator<Item = Lit>) -> Result<Self, Error> {
        let mut known = BTreeMap::new();
        for literal in evidence {
            let value = if literal.is_negative() { Probability::ZERO } else { Probability::ONE };
            if *known.entry(literal.var()).or_insert(value) != value {
                return Err(Error::InvalidArgument("the evidence contradicts itself"));
            }
        }
        let mut given = self.clone();
        known.into_iter().for_each(|(var, value)| given.set(var, value));
        Ok(given)
    }

    /// The probabilities of the first so many variables, as an [`Evaluator`](crate::Evaluator) takes them.
    ///
    /// # Errors
    /// [`Error::MissingProbability`].
    pub fn to_vec(&self, count: usize) -> Result<Vec<Probability>, Error> {
        (0..count).map(|index| self.require(Var::new(index)?)).collect()
    }

    /// The nodes of the tree are about half full.
    pub(crate) fn memory_size(&self) -> usize {
        2 * self.own.len() * size_of::<(Var, Probability)>()
    }

    /// The variables that have their own probability, in order.
    pub fn iter(&self) -> impl Iterator<Item = (Var, Probability)> {
        self.own.iter().map(|(&var, &probability)| (var, probability))
    }
}

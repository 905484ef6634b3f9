//! The probabilities of a formula's variables.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Error, Law, Lit, Probability, Var, support::exclusion::Exclusion};

/// The probability that each variable is true. Variables are independent of each other, unless they are
/// [made exclusive](Probabilities::make_exclusive).
///
/// A variable with none of its own takes the default, if one is set. Otherwise an engine that
/// meets it returns [`Error::MissingProbability`].
#[derive(Clone, Debug, Default)]
pub struct Probabilities {
    own: BTreeMap<Var, Probability>,
    default: Option<Probability>,
    /// The variables whose own is still the value of a model's expression.
    derived: BTreeSet<Var>,
    pub(crate) laws: BTreeMap<Var, Timed>,
    exclusion: Exclusion,
    /// Whether evidence has rescaled a group whose members vary, so that it holds only for these very values.
    pub(crate) is_frozen: bool,
}

/// A variable that follows a law.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[allow(missing_docs)]
pub struct Timed {
    /// The literal that says that the component has failed.
    pub failure: Lit,
    pub law: Law,
    /// The time at which its probability was taken.
    pub hours: f64,
}

impl PartialEq for Probabilities {
    fn eq(&self, other: &Self) -> bool {
        (&self.own, self.default) == (&other.own, other.default)
            && (&self.laws, &self.exclusion) == (&other.laws, &other.exclusion)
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
        self.laws.remove(&var);
    }

    /// Has a variable follow a law in time, and gives it its probability after so many hours. `failure` says that
    /// the component has failed: it is the variable of a cut set, and the negated one of a path or a network.
    ///
    /// # Errors
    /// Those of [`Law::probability`].
    pub fn set_law(&mut self, failure: impl Into<Lit>, law: Law, hours: f64) -> Result<(), Error> {
        let (failure, fails) = (failure.into(), law.probability(hours)?);
        self.set(failure.var(), if failure.is_negative() { !fails } else { fails });
        self.laws.insert(failure.var(), Timed { failure, law, hours });
        Ok(())
    }

    #[doc(hidden)]
    pub fn laws(&self) -> &BTreeMap<Var, Timed> {
        &self.laws
    }

    /// Says that at most one of these variables is true. Each keeps its probability, and what they leave of 1 is
    /// that of none. If they add up to more, solving gives [`Error::ExclusiveAboveOne`].
    ///
    /// [`Formula::solve`](crate::Formula::solve) and the questions on formulas and trees take groups with any engine.
    /// A bare [`Dnf`](crate::Dnf) in an engine, a [`Circuit`](crate::Circuit) and a network do not, and give an error.
    ///
    /// ```
    /// use sop_core::{Budget, Formula, TruthTableEngine};
    ///
    /// let mut formula = Formula::new();
    /// let open = formula.add_variable("stuck-open", 0.25)?;
    /// let closed = formula.add_variable("stuck-closed", 0.5)?;
    /// formula.add_product([open])?;
    /// formula.add_product([closed])?;
    /// formula.probabilities_mut().make_exclusive([open.var(), closed.var()])?;
    ///
    /// assert_eq!(formula.solve(&TruthTableEngine::new(), &Budget::new())?.exact()?.value(), 0.75);
    /// # Ok::<(), sop_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] if one of them is in another group.
    pub fn make_exclusive(&mut self, group: impl IntoIterator<Item = Var>) -> Result<(), Error> {
        self.exclusion.add(group.into_iter().collect())
    }

    /// The groups of mutually exclusive variables, each in order.
    pub fn exclusive_groups(&self) -> impl ExactSizeIterator<Item = &[Var]> {
        self.exclusion.groups().iter().map(Vec::as_slice)
    }

    #[doc(hidden)]
    pub fn exclusion(&self) -> &Exclusion {
        &self.exclusion
    }

    /// Those of some independent variables, which become 0, 1, 2, ...
    #[doc(hidden)]
    pub fn of_only(&self, variables: &[Var]) -> Result<Self, Error> {
        let mut kept = Self { default: self.default, ..Self::default() };
        for (index, old) in variables.iter().enumerate() {
            let new = Var::new(index)?;
            if self.exclusion.has(*old) {
                return Err(Exclusion::REFUSAL);
            }
            kept.own.extend(self.own.get(old).map(|&own| (new, own)));
            kept.laws.extend(
                self.laws
                    .get(old)
                    .map(|own| (new, Timed { failure: own.failure.with_var(new), ..*own })),
            );
        }
        Ok(kept)
    }

    pub(crate) fn without_groups(&self) -> Self {
        Self { own: self.own.clone(), default: self.default, ..Self::default() }
    }

    /// Refuses probabilities that cannot be taken to another time or sample.
    #[doc(hidden)]
    pub fn require_variable(&self) -> Result<(), Error> {
        let refusal = Error::InvalidArgument(
            "evidence against one of several exclusive events holds only for their present probabilities, and not over time or in samples",
        );
        if self.is_frozen { Err(refusal) } else { Ok(()) }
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

    /// Like [`Probabilities::get`], for a variable that must have one and be independent of all others.
    ///
    /// # Errors
    /// [`Error::MissingProbability`], naming the variable by its DIMACS number; [`Error::InvalidArgument`] for a
    /// member of an exclusive group.
    pub fn require(&self, var: Var) -> Result<Probability, Error> {
        if self.exclusion.has(var) { Err(Exclusion::REFUSAL) } else { self.require_own(var) }
    }

    /// The same for any variable.
    #[doc(hidden)]
    pub fn require_own(&self, var: Var) -> Result<Probability, Error> {
        self.get(var).ok_or_else(|| Error::MissingProbability { name: var.to_string() })
    }

    /// The probabilities given that all these literals hold. That makes theirs 0 or 1, and changes only
    /// those that they exclude besides.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] if a variable is given with both signs, or two that are exclusive as true.
    pub fn given(&self, evidence: impl IntoIterator<Item = Lit>) -> Result<Self, Error> {
        let evidence: Vec<Lit> = evidence.into_iter().collect();
        let changed = self.exclusion.given(&evidence, |var| self.require_own(var))?;
        let mut given = self.clone();
        for (var, value) in
            changed.ok_or(Error::InvalidArgument("the evidence contradicts itself"))?
        {
            given.set(var, value);
        }
        for members in self.exclusion.touching(evidence.iter().map(|own| own.var())).groups() {
            let varies = |var: &Var| self.derived.contains(var) || self.laws.contains_key(var);
            let is_known = |var: &Var| evidence.contains(&var.negative());
            let is_settled = members.iter().all(is_known)
                || members.iter().any(|var| evidence.contains(&var.positive()));
            given.is_frozen |= !is_settled && members.iter().any(varies);
        }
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
            + 2 * self.laws.len() * size_of::<Timed>()
    }

    /// The variables that have their own probability, in order.
    pub fn iter(&self) -> impl Iterator<Item = (Var, Probability)> {
        self.own.iter().map(|(&var, &probability)| (var, probability))
    }
}

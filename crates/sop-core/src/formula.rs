//! A sum of products together with its names and probabilities.

use std::borrow::Cow;

use crate::{
    Budget, Dnf, Error, Lit, Meter, Names, Probabilities, Probability, ProbabilityEngine, Solution,
    Var,
    support::exclusion::{Independent, named, solve_exclusive},
};

/// A [`Dnf`] whose variables have names and, where known, probabilities.
///
/// This is what the readers return. See the crate's example for building one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Formula {
    dnf: Dnf,
    names: Names,
    probabilities: Probabilities,
}

impl Formula {
    /// A formula with no variable and no product.
    pub fn new() -> Self {
        Self::default()
    }

    /// A formula from its three parts.
    ///
    /// # Errors
    /// [`Error::UnknownVariable`] if `dnf` uses a variable that `names` lacks.
    pub fn from_parts(dnf: Dnf, names: Names, probabilities: Probabilities) -> Result<Self, Error> {
        if dnf.var_count() > names.len() {
            return Err(Error::unknown_variable(&dnf.var_count().to_string()));
        }
        Ok(Self { dnf, names, probabilities })
    }

    /// Declares a variable with its probability, an `f64` or a [`Probability`], and returns its
    /// positive literal.
    ///
    /// # Errors
    /// [`Error::InvalidProbability`], or [`Error::DuplicateVariable`] if the name is taken.
    pub fn add_variable(
        &mut self,
        name: &str,
        probability: impl TryInto<Probability, Error: Into<Error>>,
    ) -> Result<Lit, Error> {
        let probability = probability.try_into().map_err(Into::into)?;
        if self.names.find(name).is_some() {
            return Err(Error::DuplicateVariable { name: name.to_owned() });
        }
        let var = self.names.intern(name)?;
        self.probabilities.set(var, probability);
        Ok(var.positive())
    }

    /// Adds a product.
    ///
    /// # Errors
    /// [`Error::UnknownVariable`] for a literal whose variable is not declared.
    pub fn add_product(&mut self, product: impl IntoIterator<Item = Lit>) -> Result<(), Error> {
        self.dnf.try_push(product.into_iter().map(|lit| {
            let is_declared = lit.var().index() < self.names.len();
            is_declared
                .then_some(lit)
                .ok_or_else(|| Error::unknown_variable(&lit.var().to_string()))
        }))
    }

    /// Changes the probability of the variable with this name.
    ///
    /// # Errors
    /// [`Error::InvalidProbability`] or [`Error::UnknownVariable`].
    pub fn set_probability(
        &mut self,
        name: &str,
        probability: impl TryInto<Probability, Error: Into<Error>>,
    ) -> Result<(), Error> {
        let var = self.names.require(name)?;
        self.probabilities.set(var, probability.try_into().map_err(Into::into)?);
        Ok(())
    }

    /// The products.
    pub fn dnf(&self) -> &Dnf {
        &self.dnf
    }

    /// The variables' names.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The variables' probabilities.
    pub fn probabilities(&self) -> &Probabilities {
        &self.probabilities
    }

    /// The variables' probabilities, to change them by index or to set a default.
    pub fn probabilities_mut(&mut self) -> &mut Probabilities {
        &mut self.probabilities
    }

    /// About how much memory the products, names and probabilities take, in bytes.
    pub fn memory_size(&self) -> usize {
        self.dnf.memory_size() + self.names.memory_size() + self.probabilities.memory_size()
    }

    /// Runs an engine on this formula; see [`ProbabilityEngine::solve`]. Where variables are
    /// [exclusive](Probabilities::make_exclusive), the engine gets an equivalent formula of independent ones.
    ///
    /// # Errors
    /// The engine's. A missing probability is reported under the variable's name.
    pub fn solve(
        &self,
        engine: &dyn ProbabilityEngine,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        solve_exclusive(engine, &self.dnf, &self.probabilities, budget).map_err(|error| {
            match (&error, self.first_without_probability()) {
                (Error::MissingProbability { .. }, Some(name)) => {
                    Error::MissingProbability { name }
                }
                _ => named(error, &self.names),
            }
        })
    }

    /// A formula with the same probability and no exclusive group. Its members' names stand for other events.
    #[doc(hidden)]
    pub fn to_independent(&self, meter: &mut Meter) -> Result<Cow<'_, Self>, Error> {
        if self.probabilities.exclusion().is_empty() {
            return Ok(Cow::Borrowed(self));
        }
        let Independent { dnf, probabilities } =
            Independent::new(&self.dnf, &self.probabilities, meter)
                .map_err(|error| named(error, &self.names))?;
        let (dnf, probabilities) = (dnf.into_owned(), probabilities.into_owned());
        Ok(Cow::Owned(Self { dnf, names: self.names.clone(), probabilities }))
    }

    fn first_without_probability(&self) -> Option<String> {
        let is_missing = |&var: &Var| self.probabilities.get(var).is_none();
        let var = self.dnf.all_literals().iter().map(|lit| lit.var()).find(is_missing)?;
        self.names.name(var).map(String::from)
    }
}

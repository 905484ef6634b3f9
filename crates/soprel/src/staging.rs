//! Any model as a function for any probabilities, by the methods that [`Auto`](crate::Auto) would choose.

use sop_core::{
    Error, Lease, Meter, Probability, Stop, Var, Wire,
    staged::{Assembly, Staged},
    support::{
        collections::{collect, var_at},
        simplify::Dense,
    },
};
use sop_net::NetworkEngine;
use sop_tree::{TreeEngine, support::Quotient};

use crate::{
    Problem,
    auto::{PRODUCT_METHODS, assemble},
};

impl<'a> Problem<'a> {
    pub(crate) fn quotient(self) -> Option<Quotient<'a>> {
        if let Self::Top(top) = self { top.quotient() } else { None }
    }

    pub(crate) fn assemble(
        self,
        assembly: &mut Assembly,
        meter: &mut Meter,
    ) -> Result<Wire, Error> {
        match self {
            Self::Formula(formula) => Ok(assemble::formula(formula.dnf(), assembly, meter)?),
            Self::Top(top) => TreeEngine::new()
                .with_product_methods(PRODUCT_METHODS)
                .assemble(top, assembly, meter),
            Self::Network(network) => NetworkEngine::new().assemble(network, assembly, meter),
        }
    }

    pub(crate) fn require(self, var: Var) -> Result<Probability, Error> {
        let missing = || Error::missing_probability(&self.names().name(var).unwrap_or_default());
        self.probabilities().get(var).ok_or_else(missing)
    }

    /// The probability under each of so many variations, or `None` where it is conditional on what cannot occur.
    /// `prepare` gives a state, of which each thread has a copy. With that, `fill` changes the inputs of a variation.
    pub(crate) fn varied<S: Clone + Sync>(
        self,
        count: usize,
        prepare: impl Fn(&Inputs<'_>, &Staged) -> S,
        fill: impl Fn(&mut S, usize, &mut [Probability]) -> Result<(), Error> + Sync,
        meter: &mut Meter,
    ) -> Result<Vec<Option<Probability>>, Error> {
        let mut of_function = |function: Problem<'_>| {
            let inputs = Inputs::new(function, meter)?;
            let staged =
                inputs.staged(Assembly::for_stages(inputs.values.clone(), meter), meter)?;
            let state = prepare(&inputs, &staged);
            staged.probabilities(count, &inputs.values, || state.clone(), &fill, meter)
        };
        let Some(quotient) = self.quotient() else {
            return Ok(of_function(self)?.into_iter().map(Some).collect());
        };
        let joint = of_function(quotient.joint.into())?;
        let other = of_function(quotient.other.into())?;
        Ok(joint
            .into_iter()
            .zip(other)
            .map(|(joint, other)| quotient.of(joint, other).ok())
            .collect())
    }
}

/// The variables of a problem that is no quotient, as inputs 0, 1, 2, ... A tree's and a network's keep their
/// indices. A formula may use a few of billions, so those are renumbered.
pub(crate) struct Inputs<'a> {
    problem: Problem<'a>,
    dense: Option<Dense<'a>>,
    /// Those that have no probability are at a half.
    pub(crate) values: Vec<Probability>,
    _lease: Lease,
}

impl<'a> Inputs<'a> {
    pub(crate) fn new(problem: Problem<'a>, meter: &mut Meter) -> Result<Self, Stop> {
        let dense = match problem {
            Problem::Formula(formula) => Some(Dense::new(formula.dnf(), meter)?),
            _ => None,
        };
        let count = dense.as_ref().map_or(problem.names().len(), |dense| dense.originals().len());
        let _lease = meter.lease(2 * count * size_of::<Probability>())?;
        let inputs = Self { problem, dense, values: Vec::new(), _lease };
        let value = |input| {
            problem.probabilities().get(inputs.variable(var_at(input))).unwrap_or(Probability::HALF)
        };
        Ok(Self { values: collect((0..count).map(value), meter)?, ..inputs })
    }

    pub(crate) fn variable(&self, input: Var) -> Var {
        self.dense.as_ref().map_or(input, |dense| dense.originals()[input.index()])
    }

    pub(crate) fn position(&self, var: Var) -> Option<usize> {
        match &self.dense {
            Some(dense) => dense.originals().binary_search(&var).ok(),
            None => (var.index() < self.values.len()).then_some(var.index()),
        }
    }

    /// The problem's function of these inputs. All that matter to it have a probability.
    pub(crate) fn staged(
        &self,
        mut assembly: Assembly,
        meter: &mut Meter,
    ) -> Result<Staged, Error> {
        let root = match &self.dense {
            Some(dense) => assemble::formula(dense.dnf(), &mut assembly, meter)?,
            None => self.problem.assemble(&mut assembly, meter)?,
        };
        let staged = assembly.into_staged(root, meter)?;
        for input in staged.variables() {
            self.problem.require(self.variable(input))?;
        }
        Ok(staged)
    }
}

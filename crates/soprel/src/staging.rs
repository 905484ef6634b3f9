//! Any model as a function for any probabilities, by the methods that [`Auto`](crate::Auto) would choose.

use sop_core::{
    Error, Lease, Meter, Probability, Var, Wire,
    staged::{Assembly, Staged},
    support::{
        collections::{collect, var_at},
        exclusion::{Exclusion, named},
        simplify::{Dense, used_variables},
    },
};
use sop_gates::graph::Functions;
use sop_net::NetworkEngine;
use sop_tree::{
    TreeEngine,
    support::{Quotient, Timeline},
};

use crate::{
    Problem,
    auto::{PRODUCT_METHODS, assemble},
};

/// What a function may be made of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Stages,
    /// It takes more memory, and has the exponents for any probability.
    Circuit,
}

impl<'a> Problem<'a> {
    pub(crate) fn quotient(self) -> Option<Quotient<'a>> {
        if let Self::Top(top) = self { top.quotient() } else { None }
    }

    /// The exclusive groups that it has members of.
    pub(crate) fn exclusion(self, meter: &mut Meter) -> Result<Exclusion, Error> {
        let all = self.probabilities().exclusion();
        match self {
            _ if all.is_empty() => Ok(Exclusion::default()),
            Self::Formula(formula) => Ok(all.touching(used_variables(formula.dnf(), meter)?)),
            Self::Top(top) => Ok(top.exclusion(meter)?),
            Self::Compiled(top) if all.touching(top.circuit().variables()).is_empty() => {
                Ok(Exclusion::default())
            }
            Self::Network(_) | Self::Compiled(_) => Err(Exclusion::REFUSAL),
        }
    }

    /// Its function, over the splits of its exclusive groups.
    pub(crate) fn assemble(
        self,
        assembly: &mut Assembly,
        meter: &mut Meter,
    ) -> Result<Wire, Error> {
        match self {
            Self::Formula(formula) if formula.probabilities().exclusion().is_empty() => {
                Ok(assemble::formula(formula.dnf(), assembly, meter)?)
            }
            Self::Formula(formula) => {
                let (dnf, _lease) =
                    formula.probabilities().exclusion().over_splits(formula.dnf(), meter)?;
                Ok(assemble::formula(&dnf, assembly, meter)?)
            }
            Self::Top(top) => TreeEngine::new()
                .with_product_methods(PRODUCT_METHODS)
                .assemble(top, assembly, meter),
            Self::Network(network) => NetworkEngine::new().assemble(network, assembly, meter),
            Self::Compiled(top) => Ok(assembly.add_circuit(top.circuit(), meter)?),
        }
    }

    pub(crate) fn require(self, var: Var) -> Result<Probability, Error> {
        let missing = || Error::missing_probability(&self.names().name(var).unwrap_or_default());
        self.probabilities().get(var).ok_or_else(missing)
    }

    /// For the wanted variables that depend on the time.
    pub(crate) fn timeline(self, is_wanted: impl Fn(Var) -> bool) -> Result<Timeline<'a>, Error> {
        let tree = if let Self::Top(top) = self { Some(top.tree()) } else { None };
        Timeline::new(tree, self.names(), self.probabilities(), is_wanted)
    }

    /// The probability under each of so many variations, or `None` where it is conditional on what cannot occur.
    /// `prepare` gives a state, of which each thread has a copy. With that, `fill` changes the inputs of a variation.
    pub(crate) fn varied<S: Clone + Sync>(
        self,
        count: usize,
        prepare: impl Fn(&Function<'a>) -> Result<S, Error>,
        fill: impl Fn(&mut S, usize, &mut [Probability]) -> Result<(), Error> + Sync,
        meter: &mut Meter,
    ) -> Result<Vec<Option<Probability>>, Error> {
        let mut of_function = |problem: Problem<'a>| {
            let function = Function::new(problem, Form::Stages, meter)?;
            let state = prepare(&function)?;
            function.probabilities(count, || state.clone(), &fill, meter)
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
/// indices. A formula may use a few of billions, so those are renumbered unless some are exclusive.
pub(crate) struct Inputs<'a> {
    problem: Problem<'a>,
    dense: Option<Dense<'a>>,
    pub(crate) exclusion: Exclusion,
    /// Those that have no probability are at a half.
    pub(crate) values: Vec<Probability>,
    _lease: Lease,
}

/// A problem that is no quotient, for any probabilities.
pub(crate) struct Function<'a> {
    pub(crate) inputs: Inputs<'a>,
    /// It takes the inputs once those are [split](Inputs::split).
    pub(crate) staged: Staged,
    /// The inputs that it depends on, in order.
    pub(crate) used: Vec<Var>,
}

impl<'a> Inputs<'a> {
    fn new(problem: Problem<'a>, meter: &mut Meter) -> Result<Self, Error> {
        let exclusion = problem.exclusion(meter)?;
        let dense = match problem {
            Problem::Formula(formula) if exclusion.is_empty() => {
                Some(Dense::new(formula.dnf(), meter)?)
            }
            _ => None,
        };
        let count = dense.as_ref().map_or(problem.names().len(), |dense| dense.originals().len());
        if let Some(stranger) = exclusion.members().find(|var| var.index() >= count) {
            return Err(Error::unknown_variable(&stranger.to_string()));
        }
        let _lease = meter.lease(2 * count * size_of::<Probability>())?;
        let inputs = Self { problem, dense, exclusion, values: Vec::new(), _lease };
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

    /// Replaces the probabilities of exclusive variables by those of their groups' splits.
    pub(crate) fn split(&self, mut values: Vec<Probability>) -> Result<Vec<Probability>, Error> {
        self.split_in_place(&mut values).map(|()| values)
    }

    fn split_in_place(&self, values: &mut [Probability]) -> Result<(), Error> {
        self.exclusion.split(values).map_err(|error| named(error, self.problem.names()))
    }

    /// The functions of the inputs whose probabilities add up to the problem's. A network has none.
    pub(crate) fn terms(&self, meter: &mut Meter) -> Result<Vec<Functions>, Error> {
        match self.problem {
            Problem::Formula(formula) => {
                let dnf = self.dense.as_ref().map_or(formula.dnf(), Dense::dnf);
                Ok(vec![Functions::of_products(dnf, meter)?])
            }
            Problem::Top(top) => Ok(top.terms(meter)?),
            Problem::Compiled(top) => Ok(vec![crate::compiled::function(top, meter)?]),
            Problem::Network(_) => Ok(Vec::new()),
        }
    }

    fn assembly(&self, form: Form, meter: &Meter) -> Result<Assembly, Error> {
        Ok(match form {
            Form::Stages => Assembly::for_stages(self.split(self.values.clone())?, meter),
            Form::Circuit => Assembly::for_circuit(meter),
        })
    }
}

impl<'a> Function<'a> {
    /// All variables that matter to it have a probability.
    pub(crate) fn new(problem: Problem<'a>, form: Form, meter: &mut Meter) -> Result<Self, Error> {
        let inputs = Inputs::new(problem, meter)?;
        inputs.exclusion.members().try_for_each(|var| problem.require(var).map(drop))?;
        let mut assembly = inputs.assembly(form, meter)?;
        let root = match &inputs.dense {
            Some(dense) => assemble::formula(dense.dnf(), &mut assembly, meter)?,
            None => problem.assemble(&mut assembly, meter)?,
        };
        let staged = assembly.into_staged(root, meter)?;
        let mut used = staged.variables();
        used.iter().try_for_each(|&input| problem.require(inputs.variable(input)).map(drop))?;
        used.extend(inputs.exclusion.members());
        used.sort_unstable();
        used.dedup();
        Ok(Self { inputs, staged, used })
    }

    pub(crate) fn uses(&self, var: Var) -> bool {
        self.inputs
            .position(var)
            .is_some_and(|input| self.used.binary_search(&var_at(input)).is_ok())
    }

    /// The probabilities under so many inputs. `fill` changes what differs from the model's, the same variables each
    /// time, and is given a state for each thread. Exclusive variables are as in the model at each call.
    pub(crate) fn probabilities<S>(
        &self,
        count: usize,
        state: impl Fn() -> S + Sync,
        fill: impl Fn(&mut S, usize, &mut [Probability]) -> Result<(), Error> + Sync,
        meter: &mut Meter,
    ) -> Result<Vec<Probability>, Error> {
        let Inputs { exclusion, values, .. } = &self.inputs;
        let fill_and_split = |state: &mut S, number: usize, row: &mut [Probability]| {
            exclusion.members().for_each(|var| row[var.index()] = values[var.index()]);
            fill(state, number, row)?;
            self.inputs.split_in_place(row)
        };
        self.staged.probabilities(count, values, state, fill_and_split, meter)
    }
}

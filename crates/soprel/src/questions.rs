//! What can be asked of any model, with the engine left to soprel.

use sop_bdd::{BddEngine, CutSets};
use sop_core::{
    Budget, Circuit, Dnf, Error, Formula, Meter, Probability, Solution, Stop, staged::Assembly,
    support::exclusion::Exclusion,
};
use sop_tree::TreeEngine;

use crate::{Engine, Problem, compiled};

/// The exact probability of a formula, a top or a network, with no limit.
///
/// ```
/// use soprel::tree::{Logic, Model};
///
/// let mut model = Model::new();
/// model.add_gate("dry", Logic::and(["pump", "spare"]));
/// model.add_basic_event("pump", 0.25).add_basic_event("spare", 0.5);
/// assert_eq!(soprel::probability(model.build()?.top("dry")?)?.value(), 0.125);
/// # Ok::<(), soprel::Error>(())
/// ```
///
/// # Errors
/// Those of [`solve`], and [`Error::Stopped`] if the system refuses the memory.
pub fn probability<'a>(problem: impl Into<Problem<'a>>) -> Result<Probability, Error> {
    Ok(solve(problem, &Budget::new())?.exact()?)
}

/// The exact probability or, if the budget ends the work, [bounds](Solution::bounds) on it. It is
/// [`Engine::Auto`], in which every method that suits the model takes part.
///
/// ```
/// use soprel::Budget;
///
/// let mut formula = soprel::Formula::new();
/// let (pump, valve) = (formula.add_variable("pump", 0.25)?, formula.add_variable("valve", 0.5)?);
/// formula.add_product([pump])?;
/// formula.add_product([valve])?;
///
/// let solution = soprel::solve(&formula, &Budget::new().with_memory_limit(1 << 30))?;
/// assert_eq!(solution.exact()?.value(), 0.625);
/// # Ok::<(), soprel::Error>(())
/// ```
///
/// # Errors
/// [`Error::MissingProbability`], and [`Error::InvalidArgument`] for a network without terminals.
pub fn solve<'a>(problem: impl Into<Problem<'a>>, budget: &Budget) -> Result<Solution, Error> {
    Engine::Auto.solve(problem, budget)
}

/// The minimal cut sets of a formula or a top, or the minimal paths of a network: the minimal sets of
/// variables that make it true when all others are false. A set with two mutually exclusive variables is left out.
///
/// ```
/// use soprel::Budget;
///
/// let mut formula = soprel::Formula::new();
/// let (pump, valve) = (formula.add_variable("pump", 0.25)?, formula.add_variable("valve", 0.5)?);
/// formula.add_product([pump])?;
/// formula.add_product([valve])?;
///
/// assert_eq!(soprel::cut_sets(&formula, &Budget::new())?.iter().count(), 2);
/// # Ok::<(), soprel::Error>(())
/// ```
///
/// # Errors
/// The limit that ended the work, and [`Error::InvalidArgument`] for a network without terminals.
pub fn cut_sets<'a>(problem: impl Into<Problem<'a>>, budget: &Budget) -> Result<CutSets, Error> {
    match problem.into() {
        Problem::Formula(formula) => possible_sets(formula, BddEngine::minimal_cut_sets, budget),
        Problem::Top(top) => Ok(TreeEngine::new().minimal_cut_sets(top, budget)?),
        Problem::Compiled(top) => compiled::sets(top, false, budget),
        Problem::Network(network) => network.minimal_paths(budget),
    }
}

/// The products that imply the model, and from which no literal can be taken. Without negation, they are its
/// [`cut_sets`].
///
/// # Errors
/// Those of [`cut_sets`].
pub fn prime_implicants<'a>(
    problem: impl Into<Problem<'a>>,
    budget: &Budget,
) -> Result<CutSets, Error> {
    match problem.into() {
        Problem::Formula(formula) => possible_sets(formula, BddEngine::prime_implicants, budget),
        Problem::Top(top) => Ok(TreeEngine::new().prime_implicants(top, budget)?),
        Problem::Compiled(top) => compiled::sets(top, true, budget),
        Problem::Network(network) => network.minimal_paths(budget),
    }
}

fn possible_sets(
    formula: &Formula,
    find: fn(&BddEngine, &Dnf, &Budget) -> Result<CutSets, Stop>,
    budget: &Budget,
) -> Result<CutSets, Error> {
    let meter = &mut Meter::start(budget);
    let sets = find(&BddEngine::new(), formula.dnf(), &meter.remaining(0))?;
    Ok(sets.possible(formula.probabilities().exclusion(), meter)?)
}

/// The model's function as a [`Circuit`], which holds for any probabilities. Each part is compiled by the method
/// that solves it soonest. A circuit keeps every step, so it takes far more memory than a probability or
/// [`importance`](crate::importance) does.
///
/// ```
/// use soprel::Budget;
///
/// let mut formula = soprel::Formula::new();
/// let (pump, valve) = (formula.add_variable("pump", 0.25)?, formula.add_variable("valve", 0.5)?);
/// formula.add_product([pump])?;
/// formula.add_product([valve])?;
///
/// let circuit = soprel::compile(&formula, &Budget::new())?;
/// formula.set_probability("valve", 0.0)?;
/// assert_eq!(circuit.probability(formula.probabilities())?.value(), 0.25);
/// # Ok::<(), soprel::Error>(())
/// ```
///
/// # Errors
/// The limit that ended the work, [`Error::InvalidArgument`] for a network without terminals or for mutually
/// exclusive variables, and those of [`TreeEngine::compile`].
pub fn compile<'a>(problem: impl Into<Problem<'a>>, budget: &Budget) -> Result<Circuit, Error> {
    let (problem, meter) = (problem.into(), &mut Meter::start(budget));
    if !problem.exclusion(meter)?.is_empty() {
        return Err(Exclusion::REFUSAL);
    }
    circuit_over_splits(problem, meter)
}

fn circuit_over_splits(problem: Problem<'_>, meter: &mut Meter) -> Result<Circuit, Error> {
    let mut assembly = Assembly::for_circuit(meter);
    let root = problem.assemble(&mut assembly, meter)?;
    Ok(assembly.into_circuit(root, meter)?)
}

/// The exact probability as a fraction, and the size of the circuits that gave it.
///
/// # Errors
/// Those of [`compile`] and of [`Circuit::fraction`]. A top that is conditional on a gate or on a member of
/// a common-cause group has a fraction, though it has no circuit. So has a model with mutually exclusive variables.
#[cfg(feature = "rational")]
pub fn fraction<'a>(
    problem: impl Into<Problem<'a>>,
    budget: &Budget,
) -> Result<(sop_core::Fraction, usize), Error> {
    let problem = problem.into();
    let meter = &mut Meter::start(budget);
    if let Some(quotient) = problem.quotient() {
        let (joint, size) = fraction(quotient.joint, &meter.remaining(0))?;
        let (other, more) = fraction(quotient.other, &meter.remaining(0))?;
        let share = joint
            .share(&other, quotient.excludes_joint)
            .ok_or(sop_tree::support::Quotient::IMPOSSIBLE)?;
        return Ok((share, size + more));
    }
    let exclusion = problem.exclusion(meter)?;
    let checked = exclusion.independent(problem.probabilities());
    checked.map_err(|error| sop_core::support::exclusion::named(error, problem.names()))?;
    let circuit = circuit_over_splits(problem, meter)?;
    let _lease = meter.lease(circuit.memory_size())?;
    let fraction = circuit.fraction_of_splits(&exclusion, problem.probabilities(), meter)?;
    Ok((fraction, circuit.size()))
}

//! Compiling a whole model, and what its circuits give without the model.

use sop_bdd::CutSets;
use sop_core::{
    Bounds, Budget, Compiled, CompiledModel, CompiledTop, Error, Formula, Meter, Solution, Traits,
};
use sop_gates::{
    graph::{Functions, Op},
    solve::{Settings, minimal_sets},
};

use crate::{Problem, problem::ResultName};

/// The circuits of some results of one model, with its names and probabilities: all that is needed to store it and to
/// ask again later.
///
/// ```
/// use soprel::{Budget, tree::{Logic, Model}};
///
/// let mut model = Model::new();
/// model.add_gate("dry", Logic::and(["pump", "spare"]));
/// model.add_basic_event("pump", 0.25).add_basic_event("spare", 0.5);
/// let mut compiled = soprel::compile_model(model.build()?.tops(), &Budget::new())?;
///
/// compiled.set_probability("spare", 1.0)?;
/// assert_eq!(soprel::probability(compiled.top("dry")?)?.value(), 0.25);
/// # Ok::<(), soprel::Error>(())
/// ```
///
/// # Errors
/// Those of [`compile`](crate::compile), and [`Error::InvalidArgument`] for no result, for results of different models, or
/// for a sequence whose initiating event is itself a result.
pub fn compile_model<'a>(
    problems: impl IntoIterator<Item: Into<Problem<'a>>>,
    budget: &Budget,
) -> Result<CompiledModel, Error> {
    let problems: Vec<Problem<'a>> = problems.into_iter().map(Into::into).collect();
    let &first = problems.first().ok_or(Error::InvalidArgument("there is nothing to compile"))?;
    if !problems.iter().all(|own| std::ptr::eq(own.names(), first.names())) {
        return Err(Error::InvalidArgument(
            "results that are compiled together must be of one model",
        ));
    }
    let (meter, mut traits) = (&mut Meter::start(budget), traits_of(first));
    let (mut tops, mut held) = (Vec::new(), 0);
    for problem in problems {
        if let Problem::Top(top) = problem {
            if top.has_caused_initiator() {
                return Err(Error::InvalidArgument(
                    "a gate or a consequence brings this sequence's initiating event about, and one circuit cannot follow both",
                ));
            }
            traits.weights.extend(top.weights());
        }
        let circuit = crate::compile(problem, &meter.remaining(held))?;
        held += circuit.memory_size();
        let ResultName { name, initiating_event, alignment, rate } = problem.name();
        let [initiating_event, alignment] =
            [initiating_event, alignment].map(|own| own.map(String::from));
        let (name, has_negation) = (name.to_owned(), has_negation(problem, meter)?);
        tops.push(Compiled { name, initiating_event, alignment, rate, has_negation, circuit });
    }
    CompiledModel::new(first.names().clone(), first.probabilities().clone(), traits, tops)
}

fn traits_of(problem: Problem<'_>) -> Traits {
    let of_laws = problem.probabilities().laws().values().map(|own| own.hours).reduce(f64::max);
    let (hours, fixed) = match problem {
        Problem::Compiled(top) => return top.model().traits().clone(),
        Problem::Top(top) => (top.tree().mission_time().or(of_laws), top.tree().fixed_names()),
        Problem::Formula(_) | Problem::Network(_) => (of_laws, Default::default()),
    };
    let are_failures = problem.is_of_success().map(|is_of_success| !is_of_success);
    Traits { are_failures, hours, fixed, ..Traits::default() }
}

fn has_negation(problem: Problem<'_>, meter: &mut Meter) -> Result<bool, Error> {
    Ok(match problem {
        Problem::Formula(formula) => formula.dnf().has_negation(),
        Problem::Network(_) => false,
        Problem::Compiled(top) => top.has_negation(),
        Problem::Top(top) => {
            let functions = top.functions(meter)?;
            let is_input = |node| matches!(functions.graph.op(node), Op::Input(_));
            functions
                .signs(meter)?
                .into_iter()
                .enumerate()
                .any(|(node, [_, negated])| negated && is_input(node))
        }
    })
}

pub(crate) fn solve(top: CompiledTop<'_>, budget: &Budget) -> Result<Solution, Error> {
    const ENGINE: &str = "circuit";
    let (problem, circuit, meter) = (Problem::from(top), top.circuit(), &mut Meter::start(budget));
    problem.exclusion(meter)?;
    circuit.variables().into_iter().try_for_each(|var| problem.require(var).map(drop))?;
    let size = circuit.size() as u64;
    match meter.tick(circuit.size()).and_then(|()| meter.lease(2 * circuit.memory_size())) {
        Ok(_lease) => {
            Ok(Solution::finished(ENGINE, circuit.probability(problem.probabilities())?, size))
        }
        Err(stop) => Ok(Solution::stopped(ENGINE, stop, Bounds::TRIVIAL, size)),
    }
}

/// Its Boolean function, unless it weighs several.
pub(crate) fn function(top: CompiledTop<'_>, meter: &mut Meter) -> Result<Functions, Error> {
    let weights = &top.model().traits().weights;
    if top.circuit().variables().iter().any(|var| weights.contains(var)) {
        return Err(Error::InvalidArgument(
            "this circuit weighs several paths or phases, so it is no one formula; ask the model that it was compiled from",
        ));
    }
    Ok(Functions::of_circuit(top.circuit(), meter)?)
}

pub(crate) fn sets(
    top: CompiledTop<'_>,
    are_primes: bool,
    budget: &Budget,
) -> Result<CutSets, Error> {
    let meter = &mut Meter::start(budget);
    Problem::from(top).exclusion(meter)?;
    let sets = minimal_sets(function(top, meter)?, are_primes, &Settings::default(), meter)?;
    Ok(if top.has_negation() { sets } else { sets.of_monotone() })
}

pub(crate) fn to_formula(
    top: CompiledTop<'_>,
    most_products: usize,
    budget: &Budget,
) -> Result<Formula, Error> {
    let (model, meter) = (top.model(), Meter::start(budget));
    let dnf = sets(top, true, &meter.remaining(0))?.to_dnf(most_products, &meter.remaining(0))?;
    Formula::from_parts(dnf, model.names().clone(), model.probabilities().clone())
}

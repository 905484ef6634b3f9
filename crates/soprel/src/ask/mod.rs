//! Every question in one shape: `question(model, &options, &budget)`.
//!
//! The model is a `&Formula`, a [`Top`](crate::tree::Top), a `&Network` or a [`CompiledTop`](crate::CompiledTop). All options
//! have a [`Default`], which is the command's, and [`Budget::new`] sets no limit.
//!
//! Where a limit ends the work, a question gives what it has by then, or [`Error::Stopped`] if it has nothing.
//! [`Answer::complete`] turns the first case into the second, so that one arm matches both:
//!
//! ```
//! use soprel::{Budget, Error, ask::{self, Answer}};
//!
//! let mut formula = soprel::Formula::new();
//! let (pump, valve) = (formula.add_variable("pump", 0.25)?, formula.add_variable("valve", 0.5)?);
//! formula.add_product([pump])?;
//! formula.add_product([valve])?;
//!
//! let budget = Budget::new().with_time_limit(std::time::Duration::from_secs(10));
//! match ask::importance(&formula, &Default::default(), &budget).and_then(Answer::complete) {
//!     Ok(ranking) => assert_eq!(ranking.get("pump").map(|own| own.birnbaum()), Some(0.5)),
//!     Err(Error::Stopped(limit)) => println!("gave up: {limit}"),
//!     Err(error) => return Err(error),
//! }
//! # Ok::<(), soprel::Error>(())
//! ```

mod answers;
mod options;

pub use answers::{Answer, Curve, Ranking};
pub use options::{
    ImportanceOptions, Measure, ProbabilityOptions, TimeOptions, UncertaintyOptions,
};
use sop_core::{Budget, Error, Solution};

#[doc(no_inline)]
pub use crate::{BoundsOptions, CutSetOptions, EstimateOptions, MissionOptions};
use crate::{Problem, Uncertainty, analysis};
#[doc(inline)]
pub use crate::{bounds, estimate, mission, truncated_cut_sets as cut_sets};

/// The exact probability or, if the budget ends the work, [bounds](Solution::bounds) on it.
///
/// ```
/// use soprel::{Budget, Engine, ask::{self, ProbabilityOptions}};
///
/// let mut formula = soprel::Formula::new();
/// let (pump, valve) = (formula.add_variable("pump", 0.25)?, formula.add_variable("valve", 0.5)?);
/// formula.add_product([pump])?;
/// formula.add_product([valve])?;
///
/// let options = ProbabilityOptions::new().with_engine(Engine::Bdd);
/// assert_eq!(ask::probability(&formula, &options, &Budget::new())?.exact()?.value(), 0.625);
/// # Ok::<(), soprel::Error>(())
/// ```
///
/// # Errors
/// Those of [`Engine::solve`](crate::Engine::solve).
pub fn probability<'a>(
    problem: impl Into<Problem<'a>>,
    options: &ProbabilityOptions,
    budget: &Budget,
) -> Result<Solution, Error> {
    options.engine.solve(problem, budget)
}

/// The model's variables by name, the most important first. The measures are those of [`importance`](crate::importance),
/// but a network's are about failure, as a tree's are.
///
/// ```
/// use soprel::{Budget, ask::{self, ImportanceOptions, Measure}};
///
/// let mut formula = soprel::Formula::new();
/// let (pump, valve) = (formula.add_variable("pump", 0.25)?, formula.add_variable("valve", 0.5)?);
/// formula.add_product([pump])?;
/// formula.add_product([valve])?;
///
/// let options = ImportanceOptions::new().with_order(Measure::Birnbaum);
/// let ranking = ask::importance(&formula, &options, &Budget::new())?;
/// assert!(ranking.iter().map(|(name, _)| name).eq(["valve", "pump"]));
/// # Ok::<(), soprel::Error>(())
/// ```
///
/// # Errors
/// Those of [`importance`](crate::importance).
pub fn importance<'a>(
    problem: impl Into<Problem<'a>>,
    options: &ImportanceOptions,
    budget: &Budget,
) -> Result<Ranking, Error> {
    let problem = problem.into();
    let mut measures = crate::importance(problem, budget)?;
    if problem.is_of_success() == Some(true) {
        measures.iter_mut().for_each(|own| *own = !*own);
    }
    Ok(Ranking::new(measures, problem.names(), options.order))
}

/// The probability at some mission times: of a top, or of a formula or a network whose variables have [laws](crate::Law).
/// Probabilities that were set after the model was built stay as they are.
///
/// ```
/// use soprel::{Budget, Law, ask::{self, TimeOptions}, tree::{Logic, Model}};
///
/// let mut model = Model::new();
/// model.add_gate("dry", Logic::and(["pump", "spare"]));
/// model.add_basic_event("pump", Law::new(1e-3)).add_basic_event("spare", 0.5);
///
/// let options = TimeOptions::new().with_hours([0.0, 1000.0]);
/// let curve = ask::over_time(model.build()?.top("dry")?, &options, &Budget::new())?;
/// assert!((curve.points()[1].1.value() - 0.316).abs() < 1e-3);
/// # Ok::<(), soprel::Error>(())
/// ```
///
/// # Errors
/// [`Error::InvalidValue`] if an expression gives no probability at some time, [`Error::InvalidArgument`] for a negative
/// time, [`Error::MissingProbability`], or the limit that ended the work.
pub fn over_time<'a>(
    problem: impl Into<Problem<'a>>,
    options: &TimeOptions,
    budget: &Budget,
) -> Result<Curve, Error> {
    let problem = problem.into();
    let hours = match &options.hours {
        Some(hours) => hours.clone(),
        None => TimeOptions::throughout(problem.timeline(|_| false)?.hours()),
    };
    let found = analysis::at_times(problem, &hours, budget)?;
    Ok(Curve(hours.into_iter().zip(found).collect()))
}

/// Propagates a tree's random deviates to a top, by Monte Carlo. Each sample draws every deviate once, so events that share
/// a parameter vary together, and its probability is exact. A formula or a network has no deviates, so its samples are equal.
///
/// A seed gives the same samples on any platform and any number of threads, and the same draws for every top of a tree.
///
/// ```
/// use soprel::{Budget, ask::{self, UncertaintyOptions}, tree::{Expression, Logic, Model, Operation}};
///
/// let mut model = Model::new();
/// model.add_gate("dry", Logic::and(["pump", "spare"]));
/// let doubtful = Expression::apply(Operation::UniformDeviate, [0.1, 0.3]);
/// model.add_basic_event("pump", doubtful).add_basic_event("spare", 0.5);
///
/// let options = UncertaintyOptions::new().with_samples(4000).with_seed(7);
/// let found = ask::uncertainty(model.build()?.top("dry")?, &options, &Budget::new())?;
/// assert!((found.mean() - 0.1).abs() < 0.005 && found.quantile(0.95).value() > 0.14);
/// # Ok::<(), soprel::Error>(())
/// ```
///
/// # Errors
/// [`Error::InvalidValue`] if a draw makes an expression invalid, as a negative rate does; [`Error::InvalidArgument`] for no
/// samples, or for a compiled tree; [`Error::MissingProbability`]; or the limit that ended the work.
pub fn uncertainty<'a>(
    problem: impl Into<Problem<'a>>,
    options: &UncertaintyOptions,
    budget: &Budget,
) -> Result<Uncertainty, Error> {
    analysis::sampled(problem.into(), options.draws, budget)
}

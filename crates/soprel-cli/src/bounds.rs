//! `soprel bounds`.

use std::io::{self, Write};

use serde::Serialize;
use soprel::{
    Bounds, Budget, Error, EsopEngine, Formula, Solution, Stop,
    approximation::{self, Approximation, Guarantee},
    esop::Truncation,
};

use crate::{
    arguments::BoundsArguments,
    failure::Failure,
    limits::Limits,
    model::{self, Need, Subject},
    progress::ProgressLine,
    report::{self, Label, Row, write_table},
};

/// The pivotal search's work when no threshold is given: up to about a second.
const DEFAULT_SEARCH_WORK: u64 = 40_000_000;

#[derive(Serialize)]
struct Outcome<'a> {
    /// The tightest interval of all methods, or the exact value if the search reached it.
    #[serde(flatten)]
    tightest: Row<'a>,
    methods: Vec<Method>,
    #[serde(skip)]
    label: Label<'a>,
    #[serde(skip)]
    bounds: Bounds,
}

#[derive(Serialize)]
struct Method {
    method: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    order: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    term: Option<f64>,
    value: Option<f64>,
    guarantee: &'static str,
    lower: f64,
    upper: f64,
    #[serde(skip)]
    bounds: Bounds,
}

impl Method {
    fn new(
        method: &'static str,
        value: Option<f64>,
        guarantee: &'static str,
        bounds: Bounds,
    ) -> Self {
        let (lower, upper) = (bounds.lower().value(), bounds.upper().value());
        Self { method, order: None, term: None, value, guarantee, lower, upper, bounds }
    }

    fn classical(method: &'static str, figure: Approximation) -> Self {
        let guarantee = match figure.guarantee() {
            Guarantee::LowerBound => "lower bound",
            Guarantee::UpperBound => "upper bound",
            _ => "none",
        };
        Self::new(method, Some(figure.value()), guarantee, figure.bounds())
    }
}

/// What the methods have found so far.
struct Findings {
    methods: Vec<Method>,
    bounds: Bounds,
    search: Option<Solution>,
    stop: Option<Stop>,
}

pub(crate) fn run(arguments: &BoundsArguments) -> Result<(), Failure> {
    let (common, limits) = (&arguments.common, Limits::start(&arguments.common.limits));
    let subject = model::load(&common.model, Need::All, &limits)?;
    let labels = subject.as_ref().map_or_else(|_| vec![Label::FORMULA], Subject::labels);
    let (mut outcomes, mut first_stop) = (Vec::new(), None);
    for (position, label) in labels.into_iter().enumerate() {
        let mut findings =
            Findings { methods: Vec::new(), bounds: Bounds::TRIVIAL, search: None, stop: None };
        let formula = subject.as_ref().map_err(|&stop| stop.into()).and_then(|subject| {
            subject.formula(
                position,
                &common.model,
                &limits.remaining(subject.memory_size(), &ProgressLine::default()),
            )
        });
        match formula.and_then(|formula| findings.gather(&formula, arguments, &limits)) {
            Err(Error::Stopped(stop)) => findings.stop = Some(stop),
            outcome => outcome?,
        }
        first_stop = first_stop.or(findings.stop);
        outcomes.push(findings.outcome(label)?);
    }
    report::print(&outcomes, common.json, write_text)?;
    first_stop
        .map_or(Ok(()), |stop| Err(Failure::Stopped(stop, "some methods are missing or cut short")))
}

impl Findings {
    fn outcome(self, label: Label<'_>) -> Result<Outcome<'_>, Error> {
        let Self { methods, bounds, search, .. } = self;
        let bounds =
            methods.iter().try_fold(bounds, |all, method| all.intersection(method.bounds))?;
        let size = search.as_ref().map_or(0, Solution::size);
        let exact = search.filter(|search| search.exact().is_ok());
        let tightest =
            exact.unwrap_or_else(|| Solution::stopped("esop", Stop::Truncated, bounds, size));
        Ok(Outcome { tightest: Row::new(label, &tightest), methods, label, bounds })
    }

    fn gather(
        &mut self,
        formula: &Formula,
        arguments: &BoundsArguments,
        limits: &Limits<'_>,
    ) -> Result<(), Error> {
        let (dnf, probabilities, progress) =
            (formula.dnf(), formula.probabilities(), ProgressLine::default());
        let budget = |steps| limits.share(steps, formula.memory_size(), &progress);
        let rare_event = approximation::rare_event(dnf, probabilities, &budget(1))?;
        self.methods.push(Method::classical("rare-event", rare_event));
        let min_cut = approximation::min_cut_upper_bound(dnf, probabilities, &budget(1))?;
        self.methods.push(Method::classical("min-cut", min_cut));

        // Either of the two that follow could take all the time there is.
        let series = approximation::sylvester_poincare(
            dnf,
            probabilities,
            arguments.order.get(),
            &budget(2),
        )?;
        for (order, (&term, &sum)) in (1..).zip(series.terms().iter().zip(series.partial_sums())) {
            self.methods.push(Method {
                order: Some(order),
                term: Some(term),
                ..Method::classical("bonferroni", sum)
            });
        }
        self.bounds = series.bounds();

        let search = truncated_search(formula, arguments, budget(1))?;
        let (value, guarantee) = match search.exact() {
            Ok(exact) => (Some(exact.value()), "exact"),
            Err(_) => (None, "interval"),
        };
        self.methods.push(Method::new("pivotal", value, guarantee, search.bounds()));
        let unplanned =
            search.exact().err().filter(|stop| !matches!(stop, Stop::Truncated | Stop::Work));
        (self.stop, self.search) = (series.stop().or(unplanned), Some(search));
        Ok(())
    }
}

fn truncated_search(
    formula: &Formula,
    arguments: &BoundsArguments,
    budget: Budget,
) -> Result<Solution, Error> {
    let by_probability = arguments.cutoff.map(|least| Truncation::Probability(least.value()));
    let truncation = by_probability
        .or(arguments.max_true.map(Truncation::PositiveLiterals))
        .or(arguments.max_false.map(Truncation::NegativeLiterals));
    match truncation {
        Some(truncation) => EsopEngine::new().solve_truncated(
            formula.dnf(),
            formula.probabilities(),
            truncation,
            &budget,
        ),
        None => formula.solve(&EsopEngine::new(), &budget.with_work_limit(DEFAULT_SEARCH_WORK)),
    }
}

fn write_text(outcome: &Outcome<'_>, output: &mut dyn Write) -> io::Result<()> {
    let interval =
        |bounds: Bounds| format!("{:?} to {:?}", bounds.lower().value(), bounds.upper().value());
    let mut rows = vec![["method", "figure", "guarantee"].map(String::from).to_vec()];
    for method in &outcome.methods {
        let order = method.order.map(|order| format!(" {order}")).unwrap_or_default();
        let figure =
            method.value.map_or_else(|| interval(method.bounds), |value| format!("{value:?}"));
        let reason = if method.guarantee == "none" { ": the formula is not monotone" } else { "" };
        rows.push(vec![
            format!("{}{order}", method.method),
            figure,
            format!("{}{reason}", method.guarantee),
        ]);
    }
    if !outcome.methods.iter().any(|method| method.guarantee == "exact") {
        rows.push(vec!["all together".into(), interval(outcome.bounds), "interval".into()]);
    }
    writeln!(output, "{}", outcome.label)?;
    write_table(&rows, output)
}

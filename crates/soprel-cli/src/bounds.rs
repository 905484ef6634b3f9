//! `soprel bounds`.

use std::io::{self, Write};

use serde::Serialize;
use soprel::{
    Bounds, BoundsOptions, CombinedBounds, Solution, Stop,
    approximation::{Approximation, Guarantee},
    esop::Truncation,
};

use crate::{
    arguments::BoundsArguments,
    failure::Failure,
    limits::Limits,
    model::{self, Need},
    progress::ProgressLine,
    report::{self, Label, Row, write_table},
};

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

    fn solved(method: &'static str, solution: &Solution) -> Self {
        let value = solution.exact().ok().map(|exact| exact.value());
        Self::new(
            method,
            value,
            if value.is_some() { "exact" } else { "interval" },
            solution.bounds(),
        )
    }
}

pub(crate) fn run(arguments: &BoundsArguments) -> Result<(), Failure> {
    let (common, limits) = (&arguments.common, Limits::start(&arguments.common.limits));
    let (mut outcomes, mut first_stop) = (Vec::new(), None);
    let subject = model::load(&common.model, Need::All, &limits)?;
    match &subject {
        Ok(subject) => {
            for (label, problem) in report::labels(subject).into_iter().zip(subject.problems()) {
                let progress = ProgressLine::default();
                let found = soprel::bounds(
                    problem,
                    &options(arguments),
                    &limits.remaining(subject.memory_size(), &progress),
                )?;
                first_stop = first_stop.or(found.stop());
                outcomes.push(Outcome::new(label, found.tightest(), methods(&found)));
            }
        }
        &Err(stop) => {
            first_stop = Some(stop);
            let nothing = Solution::stopped("esop", Stop::Truncated, Bounds::TRIVIAL, 0);
            outcomes.push(Outcome::new(Label::FORMULA, &nothing, Vec::new()));
        }
    }
    report::print(&outcomes, common.json, write_text)?;
    first_stop
        .map_or(Ok(()), |stop| Err(Failure::Stopped(stop, "some methods are missing or cut short")))
}

impl<'a> Outcome<'a> {
    fn new(label: Label<'a>, tightest: &Solution, methods: Vec<Method>) -> Self {
        Self { tightest: Row::new(label, tightest), methods, label, bounds: tightest.bounds() }
    }
}

fn options(arguments: &BoundsArguments) -> BoundsOptions {
    let options = BoundsOptions::new()
        .with_order(arguments.order.get())
        .with_product_limit(arguments.common.model.max_products);
    let by_probability = arguments.cutoff.map(|least| Truncation::Probability(least.value()));
    let truncation = by_probability
        .or(arguments.max_true.map(Truncation::PositiveLiterals))
        .or(arguments.max_false.map(Truncation::NegativeLiterals));
    truncation.into_iter().fold(options, BoundsOptions::with_truncation)
}

fn methods(found: &CombinedBounds) -> Vec<Method> {
    let mut methods = Vec::new();
    methods.extend(found.rare_event().map(|figure| Method::classical("rare-event", figure)));
    methods.extend(found.min_cut().map(|figure| Method::classical("min-cut", figure)));
    let sums = found
        .series()
        .into_iter()
        .flat_map(|series| series.terms().iter().zip(series.partial_sums()));
    for (order, (&term, &sum)) in (1..).zip(sums) {
        methods.push(Method {
            order: Some(order),
            term: Some(term),
            ..Method::classical("bonferroni", sum)
        });
    }
    methods.extend(found.search().map(|search| Method::solved("pivotal", search)));
    methods.extend(found.without_products().map(|solution| Method::solved("direct", solution)));
    methods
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

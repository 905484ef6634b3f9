//! `soprel importance`.

mod groups;
pub(crate) mod table;

use std::io::{self, Write};

use soprel::{
    Budget, Error, GroupImportance, Importance, ParameterImportance, Probability, Problem,
    tree::Top,
};

use crate::{
    arguments::{ImportanceArguments, Measure},
    failure::{Failure, check_output},
    limits::Limits,
    model::{self, Need, Subject},
    progress::ProgressLine,
    report,
};
use groups::Group;
use table::{Column, Kind, Ranking, Row};

const BIRNBAUM: Column = ("birnbaum", Some("Birnbaum"));
const CRITICALITY: Column = ("criticality", Some("criticality"));
const DIAGNOSTIC: Column = ("diagnostic", Some("diagnostic"));
const FUSSELL_VESELY: Column = ("fussell_vesely", Some("Fussell-Vesely"));
const RAW: Column = ("risk_achievement_worth", Some("RAW"));
const RRW: Column = ("risk_reduction_worth", Some("RRW"));
const GIVEN_TRUE: Column = ("given_true", None);
const GIVEN_FALSE: Column = ("given_false", None);
const ELASTICITY: Column = ("elasticity", Some("elasticity"));

const VARIABLES: Kind = Kind {
    singular: "variable",
    plural: "variables",
    columns: &[
        ("probability", Some("probability")),
        BIRNBAUM,
        CRITICALITY,
        DIAGNOSTIC,
        FUSSELL_VESELY,
        RAW,
        RRW,
        GIVEN_TRUE,
        GIVEN_FALSE,
    ],
};
const GROUPS: Kind = Kind {
    singular: "group",
    plural: "groups",
    columns: &[BIRNBAUM, FUSSELL_VESELY, RAW, RRW, GIVEN_TRUE, GIVEN_FALSE],
};
pub(crate) const EVENTS_OF_TOTAL: Kind = Kind {
    singular: "variable",
    plural: "variables",
    columns: &[
        ("probability", Some("probability")),
        BIRNBAUM,
        FUSSELL_VESELY,
        RAW,
        RRW,
        GIVEN_TRUE,
        GIVEN_FALSE,
    ],
};
const PARAMETERS: Kind = Kind {
    singular: "parameter",
    plural: "parameters",
    columns: &[("value", Some("value")), ("derivative", Some("derivative")), ELASTICITY],
};

/// The top's probability, unless there is no row to give it, and the rows.
type Measured = (Option<Probability>, Vec<Row>);

pub(crate) fn run(arguments: &ImportanceArguments) -> Result<(), Failure> {
    let (common, limits, progress) =
        (&arguments.common, Limits::start(&arguments.common.limits), ProgressLine::default());
    let (kind, key) = ranked_by(arguments)?;
    let need = if arguments.parameters { Need::Traced } else { Need::All };
    let subject = model::load(&common.model, need, &limits)?.map_err(Error::from)?;
    if arguments.parameters && !matches!(subject, Subject::Tree(_)) {
        return Err(Failure::Usage("--parameters needs the expressions of a fault tree"));
    }
    let groups = arguments.group.iter().map(|text| groups::parse(text, &subject));
    let groups = groups.collect::<Result<Vec<_>, _>>()?;

    let (mut rankings, mut first_stop) = (Vec::new(), None);
    for (label, problem) in report::labels(&subject).into_iter().zip(subject.problems()) {
        let budget = &limits.remaining(subject.memory_size(), &progress);
        let measured = match problem {
            Problem::Top(top) if arguments.parameters => of_parameters(top, budget),
            _ if groups.is_empty() => of_variables(problem, budget),
            _ => of_groups(problem, &groups, budget),
        };
        let with_top = measured.and_then(|(top, rows)| match top {
            Some(top) => Ok((top, rows)),
            None => Ok((soprel::solve(problem, budget)?.exact()?, rows)),
        });
        match with_top {
            Ok((top, mut rows)) => {
                sort(&mut rows, kind, key);
                rankings.push(Ranking {
                    label,
                    top,
                    of_failure: is_of_failure(problem),
                    kind,
                    rows,
                });
            }
            Err(Error::Stopped(stop)) => first_stop = first_stop.or(Some(stop)),
            Err(error) => return Err(error.into()),
        }
    }
    drop(progress);
    if arguments.csv {
        let mut output = io::BufWriter::new(io::stdout().lock());
        check_output(table::write_csv(kind, &rankings, &mut output).and_then(|()| output.flush()))?;
    } else {
        report::print(&rankings, common.json, table::write_text)?;
    }
    first_stop.map_or(Ok(()), |stop| Err(Failure::Stopped(stop, "results are missing")))
}

fn ranked_by(arguments: &ImportanceArguments) -> Result<(&'static Kind, Column), Failure> {
    if arguments.parameters {
        return Ok((&PARAMETERS, ELASTICITY));
    }
    let has_groups = !arguments.group.is_empty();
    let key = match arguments.sort {
        Measure::Diagnostic if has_groups => {
            return Err(Failure::Usage("a group has no diagnostic measure"));
        }
        Measure::Birnbaum => BIRNBAUM,
        Measure::Diagnostic => DIAGNOSTIC,
        // The two are equal for a variable.
        Measure::Criticality | Measure::FussellVesely => FUSSELL_VESELY,
        Measure::Raw => RAW,
        Measure::Rrw => RRW,
    };
    Ok((if has_groups { &GROUPS } else { &VARIABLES }, key))
}

/// The highest first, and of equal ones that of the higher Birnbaum measure.
fn sort(rows: &mut [Row], kind: &Kind, key: Column) {
    let figure = |row: &Row, column: Column| {
        let own = row.figures[kind.columns.iter().position(|&own| own == column)?];
        (!own.is_nan()).then_some(if column == ELASTICITY { own.abs() } else { own })
    };
    let order = |a: &Row, b: &Row, column| {
        let [a, b] = [a, b].map(|row| figure(row, column).unwrap_or(f64::NEG_INFINITY));
        b.total_cmp(&a)
    };
    rows.sort_by(|a, b| order(a, b, key).then_with(|| order(a, b, BIRNBAUM)));
}

fn is_of_failure(problem: Problem<'_>) -> bool {
    problem.is_of_success() == Some(true)
}

fn of_variables(problem: Problem<'_>, budget: &Budget) -> Result<Measured, Error> {
    let found = soprel::importance(problem, budget)?;
    let row = |&own: &Importance| {
        let own = if is_of_failure(problem) { !own } else { own };
        let figures = vec![
            own.probability().value(),
            own.birnbaum(),
            own.criticality(),
            own.diagnostic(),
            own.fussell_vesely(),
            own.risk_achievement_worth(),
            own.risk_reduction_worth(),
            own.given(true).value(),
            own.given(false).value(),
        ];
        Row { name: problem.names().name(own.var()).unwrap_or_default().into_owned(), figures }
    };
    Ok((found.first().map(|first| first.top()), found.iter().map(row).collect()))
}

fn of_groups(
    problem: Problem<'_>,
    groups: &[Group<'_>],
    budget: &Budget,
) -> Result<Measured, Error> {
    let found = soprel::group_importance(problem, groups, budget)?;
    let row = |(group, &own): (&Group<'_>, &GroupImportance)| {
        let own = if is_of_failure(problem) { !own } else { own };
        let figures = vec![
            own.birnbaum(),
            own.fussell_vesely(),
            own.risk_achievement_worth(),
            own.risk_reduction_worth(),
            own.given(true).map_or(f64::NAN, Probability::value),
            own.given(false).map_or(f64::NAN, Probability::value),
        ];
        Row { name: group.label.to_owned(), figures }
    };
    Ok((found.first().map(|first| first.top()), groups.iter().zip(&found).map(row).collect()))
}

fn of_parameters(top: Top<'_>, budget: &Budget) -> Result<Measured, Error> {
    let found = soprel::parameter_importance(top, budget)?;
    let row = |own: &ParameterImportance| Row {
        name: own.name().to_owned(),
        figures: vec![own.value(), own.derivative(), own.elasticity()],
    };
    Ok((found.first().map(ParameterImportance::top), found.iter().map(row).collect()))
}

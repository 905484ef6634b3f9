//! The columns of a table that give a law in time: a failure rate, a repair, and tests.

use sop_core::Law;

use super::{
    Row,
    header::Header,
    headings::{Column, squeezed},
    time_units::{Kind, TimeUnit},
};
use crate::{
    error::{Fault, quoted},
    source::is_blank,
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Quantity {
    FailureRate,
    TimeToFailure,
    RepairRate,
    RepairTime,
    TestInterval,
    FirstTest,
}

/// The headings without their units, [squeezed].
const HEADINGS: [(Quantity, &str); 6] = [
    (Quantity::FailureRate, "rate failurerate lambda λ lambdad λd lambdadu λdu"),
    (Quantity::TimeToFailure, "mttf mttfd meantimetofailure"),
    (Quantity::RepairRate, "repairrate mu μ µ"),
    (Quantity::RepairTime, "repair repairtime meanrepairtime mttr mrt meantimetorepair"),
    (Quantity::TestInterval, "test testinterval testperiod prooftestinterval interval tau τ"),
    (Quantity::FirstTest, "firsttest timeoffirsttest theta θ"),
];
/// A number under a heading with one of these words may be part of the law, so it is not passed over.
const HINTS: &str = "rate lambda λ mttf mtbf mttr mdt repair test interval period offset stagger coverage dc beta β gamma γ \
    shape scale mission duration dormancy ti t1 pti ptc downtime restoration";

const OTHER_KINDS: [&str; 5] = ["demand", "prob", "freq", "weibull", "erlang"];
const OFTEN: &str = "hourly daily weekly monthly quarterly yearly annual";

/// How the reader is set.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    /// The time at which a law gives its probability.
    pub(crate) hours: f64,
    /// Whether a row with both a probability and a rate is refused. Otherwise it has that probability.
    pub(crate) expects_laws: bool,
}

struct Source {
    quantity: Quantity,
    column: usize,
    in_heading: Option<TimeUnit>,
    /// The columns of its own units.
    units: Vec<usize>,
}

/// How the laws of a table are read.
pub(crate) struct Laws<'a> {
    header: &'a Header<'a>,
    sources: Vec<Source>,
    /// The column of the units of all that name none.
    time_units: Option<usize>,
    /// The other columns that may have a bearing.
    doubtful: Vec<usize>,
}

/// The quantity that a heading begins with, and the rest.
fn split(heading: &str) -> Option<(Quantity, &str)> {
    let pairs = heading.char_indices().skip(1).zip(heading.chars());
    let ends = pairs.filter(|&((_, next), last)| {
        !next.is_alphanumeric() || last.is_lowercase() && next.is_uppercase()
    });
    let ends = ends.map(|((at, _), _)| at).take_while(|&at| at <= 64).chain([heading.len()]);
    let known = |end: usize| {
        let word = squeezed(&heading[..end]);
        HEADINGS
            .iter()
            .find(|(_, names)| names.split(' ').any(|name| name == word))
            .map(|own| (own.0, &heading[end..]))
    };
    ends.filter_map(known).last()
}

fn heads_units(text: &str) -> bool {
    matches!(&*squeezed(text), "unit" | "units")
}

fn hints_at_law(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    let words = || heading.split(|c: char| !c.is_alphanumeric());
    let has_hint =
        |hint: &str| words().any(|word| word == hint) || hint.len() > 3 && heading.contains(hint);
    let has_unit =
        heading.find(['(', '[']).is_some_and(|at| TimeUnit::parse(&heading[at..]).is_some());
    has_unit || HINTS.split_whitespace().any(has_hint)
}

/// The unit in the rest of a heading. After a failure, a letter may be the subscript for safe, dangerous or any other kind.
fn unit_in_heading(quantity: Quantity, rest: &str) -> Option<TimeUnit> {
    let letters: String = rest.chars().filter(|c| c.is_alphanumeric()).collect();
    let may_be_subscript =
        quantity.is_of_failure() && letters.len() == 1 && !letters.eq_ignore_ascii_case("h");
    TimeUnit::parse(rest)
        .filter(|&unit| quantity.takes(unit) && (unit.kind != Kind::Time || !may_be_subscript))
}

/// Gives each column that is headed just `unit` to one source: the only one that needs it, else that on its left, else the
/// failures.
fn share_out(plain_units: &[usize], sources: &mut [Source]) {
    for &column in plain_units {
        let only = |is_meant: &dyn Fn(&Source) -> bool| {
            let mut meant = (0..sources.len()).filter(|&own| is_meant(&sources[own]));
            meant.next().filter(|_| meant.next().is_none())
        };
        let owner =
            only(&|own| plain_units.len() == 1 && own.in_heading.is_none() && own.units.is_empty())
                .or_else(|| only(&|own| own.column + 1 == column));
        for (position, source) in sources.iter_mut().enumerate() {
            if owner.map_or(source.quantity.is_of_failure(), |owner| owner == position) {
                source.units.push(column);
            }
        }
    }
}

/// Whether a cell says how much or how often, as `12 months` and `yearly` do.
fn is_figure(cell: &str) -> bool {
    let word = cell.to_lowercase();
    word.trim_start_matches(['<', '>', '=', '~', '≤', '≥', ' '])
        .starts_with(|c: char| c.is_ascii_digit() || c == '.')
        || OFTEN.split(' ').any(|own| word.contains(own))
}

fn number(cell: &str) -> Option<f64> {
    cell.replacen(',', ".", 1).parse().ok()
}

impl Quantity {
    fn takes(self, unit: TimeUnit) -> bool {
        match self {
            Self::FailureRate => true,
            Self::RepairRate => unit.kind <= Kind::Rate,
            _ => unit.kind == Kind::Time,
        }
    }

    fn is_of_failure(self) -> bool {
        matches!(self, Self::FailureRate | Self::TimeToFailure)
    }
}

impl<'a> Laws<'a> {
    /// None if no column could be a failure rate or a time to failure.
    pub(crate) fn of(header: &'a Header<'a>) -> Option<Self> {
        let is_free =
            |at: &usize| ![header.chosen_name, header.chosen_probability].contains(&Some(*at));
        let all = (0..header.columns.len()).filter(is_free);
        let headed = || all.clone().filter_map(|at| Some((at, split(header.row.cell(at))?)));
        let source = |(column, (quantity, rest)): (usize, (Quantity, &str))| {
            let in_heading = unit_in_heading(quantity, rest);
            let is_own = |other: Quantity| {
                other == quantity
                    || [other, quantity] == [Quantity::RepairTime, Quantity::RepairRate]
            };
            let units = headed()
                .filter(|&(_, (other, rest))| is_own(other) && heads_units(rest))
                .map(|own| own.0)
                .collect();
            (in_heading.is_some() || rest.trim().is_empty()).then_some(Source {
                quantity,
                column,
                in_heading,
                units,
            })
        };
        let mut sources: Vec<Source> = headed().filter_map(source).collect();
        let plain_units: Vec<usize> =
            all.clone().filter(|&at| header.columns[at] == Column::Unit).collect();
        share_out(&plain_units, &mut sources);
        let time_units = all
            .clone()
            .find(|&at| matches!(&*squeezed(header.row.cell(at)), "timeunit" | "timeunits"));
        let is_doubtful = |&at: &usize| {
            let heading = header.row.cell(at);
            let is_read = sources.iter().any(|own| own.column == at || own.units.contains(&at));
            !is_read && (split(heading).is_some() || hints_at_law(heading))
        };
        let doubtful = all.clone().filter(is_doubtful).collect();
        let has_failures = headed().any(|(_, (quantity, _))| quantity.is_of_failure());
        has_failures.then_some(Self { header, sources, time_units, doubtful })
    }

    /// Whether some row near the top has a number that may be a rate.
    pub(crate) fn has_numbers(&self) -> bool {
        let columns =
            || self.sources.iter().map(|own| own.column).chain(self.doubtful.iter().copied());
        self.header.below().any(|row| columns().any(|at| number(row.cell(at)).is_some()))
    }

    /// Whether anything could name the unit of the failures.
    pub(crate) fn has_units(&self) -> bool {
        let is_named = |own: &Source| {
            own.in_heading.is_some() || !own.units.is_empty() || self.time_units.is_some()
        };
        self.sources.iter().any(|own| own.quantity.is_of_failure() && is_named(own))
    }

    pub(crate) fn reads(&self, column: usize) -> bool {
        self.sources.iter().any(|own| own.column == column || own.units.contains(&column))
    }

    /// The law of a row that has no probability. One that has gets none.
    pub(crate) fn of_row(
        &self,
        row: &Row<'_>,
        has_probability: bool,
        timing: Timing,
    ) -> Result<Option<Law>, Fault> {
        let fault = |cause: String| Err(Fault::at(row.line, cause));
        let heading = |column: usize| quoted(self.header.row.cell(column));
        let filled = || self.sources.iter().filter(|own| !is_blank(row.cell(own.column)));
        if has_probability {
            let is_rate = |own: &&Source| {
                own.quantity.is_of_failure() && number(row.cell(own.column)) != Some(0.0)
            };
            let is_in_doubt = timing.expects_laws && self.header.chosen_probability.is_none();
            return filled().find(is_rate).filter(|_| is_in_doubt).map_or(Ok(None), |own| {
                fault(format!("there is both a probability and {}; leave one empty, or choose the probability with --probability-column", heading(own.column)))
            });
        }
        if let Some(&at) = self.doubtful.iter().find(|&&at| is_figure(row.cell(at))) {
            return fault(format!(
                "{} may be part of this event's law, but that heading or its unit is not known; write it like `rate (1/h)`, `mttr (h)` or `test interval (months)`, or remove it",
                heading(at)
            ));
        }
        self.header.check_width(row)?;
        let is_other_kind = |&at: &usize| {
            let word = squeezed(row.cell(at));
            self.header.columns[at] == Column::Kind
                && OTHER_KINDS.iter().any(|own| word.contains(own))
        };
        if let Some(at) =
            (0..self.header.columns.len()).find(is_other_kind).filter(|_| filled().next().is_some())
        {
            return fault(format!(
                "{} is {}, so this may be no constant failure rate",
                heading(at),
                quoted(row.cell(at))
            ));
        }
        let one_of = |quantities: &[Quantity]| {
            let mut found = filled().filter(|own| quantities.contains(&own.quantity));
            match (found.next(), found.next()) {
                (Some(a), Some(b)) => Err(Fault::at(
                    row.line,
                    format!(
                        "both {} and {} are given; leave one empty",
                        heading(a.column),
                        heading(b.column)
                    ),
                )),
                (only, _) => only.map(|own| self.in_hours(own, row)).transpose(),
            }
        };
        let failure_rate = one_of(&[Quantity::FailureRate, Quantity::TimeToFailure])?;
        let repair_rate = one_of(&[Quantity::RepairRate, Quantity::RepairTime])?;
        let (interval, first) =
            (one_of(&[Quantity::TestInterval])?, one_of(&[Quantity::FirstTest])?);
        let Some(failure_rate) = failure_rate else {
            return filled().next().map_or(Ok(None), |own| {
                fault(format!("there is {}, but no failure rate", heading(own.column)))
            });
        };
        let mut law = Law::new(failure_rate);
        match (interval, first) {
            (Some(interval), first) => law = law.with_tests(interval, first.unwrap_or(interval)),
            (None, Some(_)) => {
                return fault("there is a first test, but no test interval".to_owned());
            }
            (None, None) => {}
        }
        // A repair that takes no time is what a test has anyway.
        let repair_rate = repair_rate.filter(|rate| rate.is_finite() || interval.is_none());
        if repair_rate.is_some_and(f64::is_infinite)
            || interval == Some(0.0)
            || failure_rate.is_infinite()
        {
            return fault("a time of 0 has no meaning here; leave the cell empty where there is no repair or no test".to_owned());
        } else if interval.is_some() && repair_rate == Some(0.0) {
            return fault("with a repair rate of 0, the tests would mend nothing; leave it empty for a repair that takes no time".to_owned());
        }
        Ok(Some(repair_rate.into_iter().fold(law, Law::with_repair_rate)))
    }

    /// A time in hours, or a rate per hour. A mean time to failure or to repair gives its rate.
    fn in_hours(&self, source: &Source, row: &Row<'_>) -> Result<f64, Fault> {
        let (heading, cell) =
            (quoted(self.header.row.cell(source.column)), row.cell(source.column));
        // `8,760` may be thousands, and so may `8.760` where commas are free to be decimal ones.
        let signs: &[char] = if self.header.row.delimiter == ';' { &[',', '.'] } else { &[','] };
        let may_be_thousands = cell.split_once(signs).is_some_and(|(whole, rest)| {
            whole != "0" && rest.len() == 3 && rest.parse::<u16>().is_ok()
        });
        let value = number(cell)
            .filter(|own| (0.0..f64::INFINITY).contains(own) && !may_be_thousands)
            .ok_or_else(|| {
                Fault::at(
                    row.line,
                    format!("{} under {heading} is not a plain number from 0 up", quoted(cell)),
                )
            })?;
        let hours = self.unit(source, row)?.hours;
        Ok(match source.quantity {
            Quantity::FailureRate | Quantity::RepairRate => value / hours,
            Quantity::TimeToFailure | Quantity::RepairTime => (value * hours).recip(),
            Quantity::TestInterval | Quantity::FirstTest => value * hours,
        })
    }

    fn unit(&self, source: &Source, row: &Row<'_>) -> Result<TimeUnit, Fault> {
        let heading = quoted(self.header.row.cell(source.column));
        let fault = |cause: String| Fault::at(row.line, cause);
        let in_column = |at: &usize| {
            let text = Some(row.cell(*at)).filter(|text| !is_blank(text) && *text != "-")?;
            let unit = TimeUnit::parse(text).filter(|&unit| source.quantity.takes(unit));
            Some(unit.ok_or_else(|| fault(format!("{} is no unit of {heading}", quoted(text)))))
        };
        let mut named = source
            .in_heading
            .map(Ok)
            .into_iter()
            .chain(source.units.iter().filter_map(in_column))
            .collect::<Result<Vec<_>, _>>()?;
        if named.is_empty() {
            named.extend(self.time_units.as_ref().and_then(in_column).transpose()?);
        }
        match named[..] {
            [first, ..] if named.iter().all(|unit| unit.hours == first.hours) => Ok(first),
            [_, ..] => Err(fault(format!("{heading} is given two different units"))),
            [] => Err(fault(format!(
                "{heading} has no known unit; name it in the heading, as in `rate (1/h)` or `mttr (h)`, or in a column"
            ))),
        }
    }
}

//! A model as a system that fails: its probability and its frequency of failure at any instant.

use sop_core::{Error, Meter, Probability, Var, staged::Staged};
use sop_tree::support::{Change, Quotient, Timeline};

use super::{
    Instant, Undefined,
    roles::{self, Directions, Roles},
};
use crate::{
    Problem,
    staging::{Form, Function},
};

/// The instants of one batch fill the vector lanes, and take about so many inputs together, or more.
const BATCH_SIZES: [usize; 2] = [63, 224];
const INPUTS_OF_LARGE_BATCH: usize = 1 << 19;

pub(super) struct System<'a> {
    problem: Problem<'a>,
    /// The problem, or the numerator of its quotient.
    pub(super) function: Function<'a>,
    denominator: Option<(Quotient<'a>, Function<'a>)>,
    /// Whether the function says that the system works.
    is_of_success: bool,
    pub(super) timeline: Timeline<'a>,
    /// For each variable of the timeline: its input, and whether the system can fail as it becomes false, and true.
    varying: Vec<usize>,
    directions: Directions,
    /// Or why there is no frequency.
    pub(super) roles: Result<Roles, Undefined>,
}

impl<'a> System<'a> {
    pub(super) fn new(
        problem: Problem<'a>,
        needs_frequency: bool,
        form: Form,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        let quotient = problem.quotient();
        let function =
            Function::new(quotient.map_or(problem, |own| own.joint.into()), form, meter)?;
        let denominator = quotient
            .map(|own| Function::new(own.other.into(), form, meter).map(|other| (own, other)))
            .transpose()?;
        let is_used =
            |var| function.uses(var) || denominator.as_ref().is_some_and(|own| own.1.uses(var));
        let timeline = problem.timeline(is_used)?;
        let laws = problem.probabilities().laws();
        let is_of_success = problem.is_of_success().unwrap_or_else(|| {
            !laws.is_empty() && laws.values().all(|own| own.failure.is_negative())
        });
        let varying: Vec<usize> =
            timeline.variables().filter_map(|var| function.inputs.position(var)).collect();
        let terms = function.inputs.terms(meter)?;
        let directions = roles::directions(&terms, &varying, is_of_success, meter)?;
        let roles = match problem {
            _ if varying.is_empty() => Err(Undefined::Constant),
            _ if quotient.is_some() => Err(Undefined::Conditional),
            Problem::Top(top) if top.alignment().is_some() => Err(Undefined::Phases),
            _ if !needs_frequency => Err(Undefined::NotAsked),
            // The probabilities are worth having even where the frequency is out of reach.
            _ => meter
                .with_share(2, |meter| {
                    Roles::new(terms, &function.inputs, &varying, &directions, is_of_success, meter)
                })
                .map_err(Undefined::Stopped),
        };
        Ok(Self {
            problem,
            function,
            denominator,
            is_of_success,
            timeline,
            varying,
            directions,
            roles,
        })
    }

    /// Whether no failure of a part that depends on the time can restore the system.
    pub(super) fn is_coherent(&self) -> bool {
        let laws = self.problem.probabilities().laws();
        self.timeline.variables().zip(&self.directions).all(|(var, direction)| {
            let says_working = laws.get(&var).is_some_and(|own| own.failure.is_negative());
            !direction[usize::from(says_working)]
        })
    }

    pub(super) fn constants(&self) -> Vec<Var> {
        let inputs = &self.function.inputs;
        let weights: Vec<Var> =
            if let Problem::Top(top) = self.problem { top.weights().collect() } else { Vec::new() };
        let is_constant = |input: &&Var| {
            let is_certain =
                [Probability::ZERO, Probability::ONE].contains(&inputs.values[input.index()]);
            !is_certain
                && self.varying.binary_search(&input.index()).is_err()
                && !weights.contains(input)
        };
        self.function.used.iter().filter(is_constant).map(|&input| inputs.variable(input)).collect()
    }

    /// How many instants are best taken together.
    pub(super) fn batch_size(&self) -> usize {
        let [small, large] = BATCH_SIZES;
        if large * self.function.inputs.values.len() > INPUTS_OF_LARGE_BATCH {
            small
        } else {
            large
        }
    }

    /// For each time, one change for each variable of the timeline. `timeline` is a copy of the system's.
    pub(super) fn changes(
        &self,
        timeline: &mut Timeline<'_>,
        times: &[f64],
        meter: &mut Meter,
    ) -> Result<Vec<Vec<Change>>, Error> {
        let at = |&hours: &f64| {
            meter.tick(timeline.work())?;
            let mut changes = Vec::with_capacity(self.varying.len());
            timeline.at(hours, &mut changes).map(|()| changes)
        };
        times.iter().map(at).collect()
    }

    /// The inputs of the function, given the probability of each variable of the timeline.
    pub(super) fn inputs(
        &self,
        varying: impl IntoIterator<Item = Probability>,
    ) -> Result<Vec<Probability>, Error> {
        self.inputs_of(&self.function, varying)
    }

    fn inputs_of(
        &self,
        function: &Function<'_>,
        varying: impl IntoIterator<Item = Probability>,
    ) -> Result<Vec<Probability>, Error> {
        let mut values = function.inputs.values.clone();
        self.varying.iter().zip(varying).for_each(|(&input, own)| values[input] = own);
        function.inputs.split(values)
    }

    /// That the system is failed, from the probability of its function.
    pub(super) fn failed(&self, of_function: Probability) -> Probability {
        if self.is_of_success { !of_function } else { of_function }
    }

    pub(super) fn instants(
        &self,
        times: &[f64],
        needs_frequency: bool,
        meter: &mut Meter,
    ) -> Result<Vec<Instant>, Error> {
        let (mut timeline, mut found) = (self.timeline.clone(), Vec::new());
        for times in times.chunks(self.batch_size()) {
            let changes = self.changes(&mut timeline, times, meter)?;
            found.extend(self.evaluate(times, &changes, needs_frequency, meter)?);
        }
        Ok(found)
    }

    /// The instants of one batch.
    pub(super) fn evaluate(
        &self,
        times: &[f64],
        changes: &[Vec<Change>],
        needs_frequency: bool,
        meter: &mut Meter,
    ) -> Result<Vec<Instant>, Error> {
        let per_input = size_of::<Change>() + size_of::<Probability>() + size_of::<f64>();
        let _lease = meter.lease(times.len() * self.function.inputs.values.len() * per_input)?;
        let rows_of = |function: &Function<'_>| {
            let row = |own: &Vec<Change>| {
                self.inputs_of(function, own.iter().map(|change| change.probability))
            };
            changes.iter().map(row).collect::<Result<Vec<_>, _>>()
        };
        let rows = rows_of(&self.function)?;
        let found: Vec<(Probability, Option<f64>)> = match (&self.roles, &self.denominator) {
            (Ok(roles), _) if needs_frequency => {
                let found = self.with_frequencies(roles, &rows, changes, meter)?;
                found.into_iter().map(|(own, frequency)| (own, Some(frequency))).collect()
            }
            (_, None) => batch(&self.function.staged, &rows, meter)?
                .into_iter()
                .map(|own| (own, None))
                .collect(),
            (_, Some((quotient, other))) => {
                let (joint, other) = (
                    batch(&self.function.staged, &rows, meter)?,
                    batch(&other.staged, &rows_of(other)?, meter)?,
                );
                let share = |(joint, other)| Ok((quotient.of(joint, other)?, None));
                joint.into_iter().zip(other).map(share).collect::<Result<_, Error>>()?
            }
        };
        let instant = |(&hours, (own, frequency))| Instant {
            hours,
            probability: self.failed(own),
            frequency,
        };
        Ok(times.iter().zip(found).map(instant).collect())
    }

    /// The function's probabilities, each with the sum over the variables of how often they change while critical.
    fn with_frequencies(
        &self,
        roles: &Roles,
        rows: &[Vec<Probability>],
        changes: &[Vec<Change>],
        meter: &mut Meter,
    ) -> Result<Vec<(Probability, f64)>, Error> {
        let rates_at = |changes: &Vec<Change>| {
            let mut rates = vec![0.0; self.function.inputs.values.len()];
            for ((&input, role), change) in self.varying.iter().zip(&roles.fails_by).zip(changes) {
                rates[input] = match role {
                    Some(true) => change.rise,
                    Some(false) => -change.fall,
                    None => 0.0,
                };
            }
            rates
        };
        let rates: Vec<Vec<f64>> = changes.iter().map(rates_at).collect();
        let streams = |row: usize, variable: usize| {
            [changes[row][variable].fall, changes[row][variable].rise]
        };
        let others = roles.by_both_signs(rows, streams, meter)?;
        let found = self.function.staged.rates(rows, &rates, meter)?.into_iter().zip(others);
        Ok(found.map(|((own, slope), others)| (own, slope.abs() + others)).collect())
    }
}

/// The probability under each of some lists of inputs.
pub(super) fn batch(
    function: &Staged,
    rows: &[Vec<Probability>],
    meter: &mut Meter,
) -> Result<Vec<Probability>, Error> {
    let Some(first) = rows.first() else { return Ok(Vec::new()) };
    let fill = |(): &mut (), number: usize, row: &mut [Probability]| {
        row.copy_from_slice(&rows[number]);
        Ok(())
    };
    function.probabilities(rows.len(), first, || (), fill, meter)
}

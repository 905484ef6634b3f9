//! A pruned function under other inputs, and its importance. Its core was enough for one probability, so each
//! question checks that both ends agree, and widens a copy until they do.

use sop_core::{
    Error, Importance, Lease, Meter, Probability,
    staged::Stage,
    support::{collections::var_at, precise::PreciseProbability},
};

use super::core::{CLOSED, Core, Ends, looser_end, width};

/// How far the ends' measures may differ: relatively, and as a part of the probability. Each is a fifth of what
/// is promised.
const MOST_ERROR: f64 = 2e-10;
const NEGLIGIBLE_SLOPE: f64 = 2e-23;
/// The ends are first brought this close, which mostly makes their measures agree too.
const NEGLIGIBLE_WIDTH: f64 = 1e-25;

#[derive(Debug)]
pub(super) struct Pruned {
    pub(super) core: Core,
    pub(super) _lease: Lease,
}

/// Says whether anything was still cut.
fn widen(
    core: &mut Core,
    inputs: &[Probability],
    ends: Ends,
    meter: &mut Meter,
) -> Result<bool, Error> {
    log::debug!("{:.1e} of the sharing leaves a width of {:.1e}", core.share(), width(ends));
    Ok(core.widen(inputs, looser_end(ends), meter)?)
}

/// The importance of every input to one end.
fn importance_to_end(
    core: &Core,
    is_upper: bool,
    inputs: &[Probability],
    meter: &mut Meter,
) -> Result<Option<Vec<Importance>>, Error> {
    let found = core.staged_end(is_upper, inputs, meter)?.importance(inputs, meter)?;
    Ok(found.map(|(top, measures)| {
        let none = |(input, &own)| Importance::none(var_at(input), own, top);
        let mut all: Vec<Importance> = inputs.iter().enumerate().map(none).collect();
        measures.into_iter().for_each(|measure| all[measure.var().index()] = measure);
        all
    }))
}

/// A value of an input under which the ends are too far apart, and by how many times.
///
/// The gap given a value is the whole gap, which is negligible, and at most the difference of the two slopes.
fn disagreement(lower: Importance, upper: Importance) -> (bool, f64) {
    let top = lower.top();
    let allowed =
        MOST_ERROR * lower.birnbaum().abs() + NEGLIGIBLE_SLOPE * top.value().min(top.complement());
    let rarer_value = lower.probability().value() < 0.5;
    let slopes =
        (rarer_value, (upper.birnbaum() - lower.birnbaum()).abs() / allowed.max(f64::MIN_POSITIVE));
    let given =
        [false, true].map(|value| (value, width(ends_given(lower, upper, value)) / MOST_ERROR));
    given.into_iter().fold(slopes, |worst, own| if own.1 > worst.1 { own } else { worst })
}

fn ends_given(lower: Importance, upper: Importance, value: bool) -> Ends {
    [lower, upper].map(|end| end.given(value).into())
}

impl Stage for Pruned {
    fn probabilities(
        &self,
        inputs: &[Vec<Probability>],
        meter: &mut Meter,
    ) -> Result<Vec<Probability>, Error> {
        let mut core = self.core.clone();
        let mut results = vec![Probability::ZERO; inputs.len()];
        let mut open: Vec<usize> = (0..inputs.len()).collect();
        while let Some(&first) = open.first() {
            let fill = |(): &mut (), number: usize, row: &mut [Probability]| {
                row.copy_from_slice(&inputs[open[number]]);
                Ok(())
            };
            let mut end = |is_upper| {
                let staged = core.staged_end(is_upper, &inputs[first], meter)?;
                staged.probabilities(open.len(), &inputs[first], || (), fill, meter)
            };
            let (lower, upper) = (end(false)?, end(true)?);
            let mut still_open = Vec::new();
            for (position, &list) in open.iter().enumerate() {
                let ends = [lower[position], upper[position]].map(PreciseProbability::from);
                results[list] = if looser_end(ends) { lower[position] } else { upper[position] };
                still_open.extend((width(ends) > CLOSED).then_some((list, ends)));
            }
            let widest = still_open.iter().max_by(|a, b| width(a.1).total_cmp(&width(b.1)));
            match widest {
                Some(&(list, ends)) if widen(&mut core, &inputs[list], ends, meter)? => {}
                _ => break,
            }
            open = still_open.into_iter().map(|(list, _)| list).collect();
        }
        Ok(results)
    }

    fn importance(
        &self,
        inputs: &[Probability],
        meter: &mut Meter,
    ) -> Result<Option<Vec<Importance>>, Error> {
        let mut core = self.core.clone();
        let weights: Vec<PreciseProbability> = inputs.iter().map(|&input| input.into()).collect();
        loop {
            let ends = core.precise_ends(&weights, meter)?;
            if width(ends) <= NEGLIGIBLE_WIDTH || !widen(&mut core, inputs, ends, meter)? {
                break;
            }
        }
        loop {
            let Some(lower) = importance_to_end(&core, false, inputs, meter)? else {
                return Ok(None);
            };
            let Some(upper) = importance_to_end(&core, true, inputs, meter)? else {
                return Ok(None);
            };
            let each =
                (0..inputs.len()).map(|input| (input, disagreement(lower[input], upper[input])));
            let worst = each.max_by(|a, b| a.1.1.total_cmp(&b.1.1)).filter(|worst| worst.1.1 > 1.0);
            let Some((input, (value, _))) = worst else { return Ok(Some(lower)) };
            let mut given = inputs.to_vec();
            given[input] = PreciseProbability::constant(value).rounded();
            if !widen(&mut core, &given, ends_given(lower[input], upper[input], value), meter)? {
                return Ok(Some(lower));
            }
        }
    }
}

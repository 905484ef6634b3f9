//! How fast a circuit's probability changes when all its variables' do, for many inputs at once.
//!
//! Each slot carries its derivative beside its value. The terms of that have both signs, and those of a variable add up
//! to at most its rate times P1 + P0. That is its own share of the result and twice the probability, which bounds
//! what rounding can do.

use std::array;

use super::{
    Evaluator,
    lanes::{LANES, Packed},
};
use crate::{Meter, Probability, Stop};

/// As for the measures of importance.
const MOST_ERROR: f64 = 5e-10;

impl Evaluator {
    /// For each list of inputs, the probability and the sum of each variable's Birnbaum measure times its rate.
    /// All those terms have one sign. `None` where plain `f64` may not be accurate enough.
    pub(crate) fn quick_rates(
        &self,
        inputs: &[Vec<Probability>],
        rates: &[Vec<f64>],
        meter: &mut Meter,
    ) -> Result<Vec<Option<(Probability, f64)>>, Stop> {
        if !self.is_shallow {
            return Ok(vec![None; inputs.len()]);
        }
        let (tape, packed) = (&self.tape, Packed::new(&self.tape, meter)?);
        let _lease = meter.lease(packed.memory_size() + 2 * packed.slots_size())?;
        let (mut workspace, mut found) = (Default::default(), Vec::with_capacity(inputs.len()));
        for (inputs, rates) in inputs.chunks(LANES).zip(rates.chunks(LANES)) {
            meter.tick(inputs.len() * (1 + tape.variables.len() / 4))?;
            let [[fails, holds], [falls, rises]] = packed.run_with_slopes(
                &tape.variables,
                array::from_fn(|lane| &inputs[lane % inputs.len()][..]),
                array::from_fn(|lane| &rates[lane % rates.len()][..]),
                &mut workspace,
                self.vectors,
                meter,
            )?;
            found.extend(rates.iter().enumerate().map(|(lane, rates)| {
                let top = tape.if_accurate(fails[lane], holds[lane])?;
                let is_likely = top.complement() < top.value();
                let slope = if is_likely { -falls[lane] } else { rises[lane] };
                let all_rates: f64 =
                    tape.variables.iter().map(|var| rates[var.index()].abs()).sum();
                let terms = slope.abs() + 2.0 * top.value().min(top.complement()) * all_rates;
                let error = f64::from(self.roundings) * f64::EPSILON * terms;
                (error <= MOST_ERROR * slope.abs()).then_some((top, slope))
            }));
        }
        Ok(found)
    }
}

//! Probabilities and importance of a function in pieces, each of which is a variable to the later ones.

use std::sync::Arc;

use super::Stage;
use crate::{
    Circuit, Error, Evaluator, Importance, Lease, Lit, Meter, Probability, Stop, Var,
    support::precise::LEAST_IN_F64,
};

/// So many lists of inputs go through the pieces together.
const BATCH: usize = 128;

#[derive(Debug)]
pub(super) enum Piece {
    Circuit(Box<Booked>),
    Stage(Arc<dyn Stage>, Vec<Lit>),
}

#[derive(Debug)]
pub(super) struct Booked {
    evaluator: Evaluator,
    _lease: Lease,
}

/// A function that holds for any probabilities. Inputs are slices with each variable's at its index.
#[derive(Debug)]
pub struct Staged {
    /// The index of the variable that stands for the first piece.
    first_piece: usize,
    pieces: Vec<Piece>,
    root: Booked,
}

impl Booked {
    fn new(circuit: &Circuit, meter: &mut Meter) -> Result<Self, Stop> {
        let while_preparing = meter.lease(circuit.memory_size())?;
        let evaluator = Evaluator::under(circuit, meter)?;
        drop(while_preparing);
        // The rest is booked by the evaluator, or never touched by passes that have a workspace of their own.
        Ok(Self { _lease: meter.lease(evaluator.memory_size() / 3)?, evaluator })
    }

    /// The probability, and the importance of the circuit's variables.
    fn importance(
        &self,
        values: &[Probability],
        meter: &mut Meter,
    ) -> Result<(Probability, Vec<Importance>), Error> {
        let evaluator = &self.evaluator;
        let inputs: Vec<_> = evaluator.variables().iter().map(|var| values[var.index()]).collect();
        let measures = evaluator.importance_under(&inputs, meter)?;
        let top = match measures.first() {
            Some(first) => first.top(),
            None => evaluator.batch_under(&[values], meter)?[0],
        };
        Ok((top, measures))
    }
}

fn values_of(literals: &[Lit], values: &[Probability]) -> Vec<Probability> {
    let value = |literal: &Lit| {
        let own = values[literal.var().index()];
        if literal.is_negative() { !own } else { own }
    };
    literals.iter().map(value).collect()
}

/// Whether a side is so small that ratios to it need the exponents of a circuit.
fn is_tiny(probability: Probability) -> bool {
    let smaller = probability.value().min(probability.complement());
    probability.underflows() || smaller > 0.0 && smaller < LEAST_IN_F64
}

impl Piece {
    pub(super) fn of_circuit(circuit: &Circuit, meter: &mut Meter) -> Result<Self, Stop> {
        Ok(Self::Circuit(Box::new(Booked::new(circuit, meter)?)))
    }

    fn variables(&self) -> Vec<Var> {
        match self {
            Self::Circuit(circuit) => circuit.evaluator.variables().to_vec(),
            Self::Stage(_, inputs) => inputs.iter().map(|input| input.var()).collect(),
        }
    }

    fn probabilities(
        &self,
        rows: &[Vec<Probability>],
        meter: &mut Meter,
    ) -> Result<Vec<Probability>, Error> {
        match self {
            Self::Circuit(circuit) => circuit.evaluator.batch_under(rows, meter),
            Self::Stage(stage, inputs) => {
                let own: Vec<_> = rows.iter().map(|row| values_of(inputs, row)).collect();
                stage.probabilities(&own, meter)
            }
        }
    }

    fn importance(
        &self,
        values: &[Probability],
        meter: &mut Meter,
    ) -> Result<Option<(Probability, Vec<Importance>)>, Error> {
        let (stage, inputs) = match self {
            Self::Circuit(circuit) => return circuit.importance(values, meter).map(Some),
            Self::Stage(stage, inputs) => (stage, inputs),
        };
        let measures = stage.importance(&values_of(inputs, values), meter)?.unwrap_or_default();
        let of_variables =
            measures.iter().zip(inputs).map(|(own, &input)| own.of_variable_behind(input));
        Ok(measures.first().map(|first| (first.top(), of_variables.collect())))
    }
}

impl Staged {
    pub(super) fn new(
        first_piece: usize,
        pieces: Vec<Piece>,
        root: &Circuit,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let first_piece = if pieces.is_empty() { usize::MAX } else { first_piece };
        Ok(Self { first_piece, pieces, root: Booked::new(root, meter)? })
    }

    /// The variables that it depends on, in order.
    pub fn variables(&self) -> Vec<Var> {
        let mut all = self.root.evaluator.variables().to_vec();
        all.extend(self.pieces.iter().flat_map(Piece::variables));
        all.retain(|var| var.index() < self.first_piece);
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The probabilities under so many inputs, which are made on the way. `fill` changes what differs from
    /// `base`, the same variables each time, and is given a state for each thread.
    pub fn probabilities<S>(
        &self,
        count: usize,
        base: &[Probability],
        state: impl Fn() -> S + Sync,
        fill: impl Fn(&mut S, usize, &mut [Probability]) -> Result<(), Error> + Sync,
        meter: &mut Meter,
    ) -> Result<Vec<Probability>, Error> {
        if self.pieces.is_empty() {
            return self.root.evaluator.batch_with(count, base, state, fill, meter);
        }
        let held = count + 2 * count.min(BATCH) * (base.len() + self.pieces.len());
        let _lease = meter.lease(held.saturating_mul(size_of::<Probability>()))?;
        let (mut state, mut results) = (state(), Vec::new());
        while results.len() < count {
            let mut rows =
                vec![base[..self.first_piece].to_vec(); BATCH.min(count - results.len())];
            for (number, row) in (results.len()..).zip(&mut rows) {
                meter.tick(row.len())?;
                fill(&mut state, number, row)?;
            }
            for piece in &self.pieces {
                let column = piece.probabilities(&rows, meter)?;
                rows.iter_mut().zip(column).for_each(|(row, value)| row.push(value));
            }
            results.extend(self.root.evaluator.batch_under(&rows, meter)?);
        }
        Ok(results)
    }

    /// The probability, and the importance of each variable in order. `None` if only a circuit without stages can
    /// give the promised accuracy.
    pub fn importance(
        &self,
        inputs: &[Probability],
        meter: &mut Meter,
    ) -> Result<Option<(Probability, Vec<Importance>)>, Error> {
        if self.pieces.is_empty() {
            return self.root.importance(inputs, meter).map(Some);
        }
        let mut values = inputs[..self.first_piece].to_vec();
        // For each piece, the importance to it of the variables behind it.
        let mut behind: Vec<Vec<Importance>> = Vec::new();
        for piece in &self.pieces {
            let found = piece.importance(&values, meter)?.filter(|&(top, _)| !is_tiny(top));
            let Some((top, measures)) = found else { return Ok(None) };
            values.push(top);
            let chained = self.routes(&measures, &behind, meter)?;
            behind.push(chained.into_iter().map(|route| route.to_whole).collect());
        }
        let (top, measures) = self.root.importance(&values, meter)?;
        if is_tiny(top) {
            return Ok(None);
        }
        let mut routes = self.routes(&measures, &behind, meter)?;
        routes.sort_by_key(|route| route.to_whole.var());
        match self.merged(&routes, &values, meter) {
            // Only under a condition do the terms add up to more than 1.
            Err(Error::InvalidArgument(_)) => Ok(None),
            merged => Ok(Some((top, merged?))),
        }
    }

    /// For each list of inputs, the probability and how fast it changes where each variable's changes at its rate.
    /// All of those move it the same way. [`Stop::Rounding`] says that only a circuit without stages can tell.
    pub fn rates(
        &self,
        inputs: &[Vec<Probability>],
        rates: &[Vec<f64>],
        meter: &mut Meter,
    ) -> Result<Vec<(Probability, f64)>, Error> {
        let quick = match self.pieces.is_empty() {
            true => self.root.evaluator.quick_rates(inputs, rates, meter)?,
            false => vec![None; inputs.len()],
        };
        let mut by_importance = |inputs: &[Probability], rates: &[f64]| {
            if let Some((top, measures)) = self.importance(inputs, meter)? {
                let moving = measures.iter().filter(|own| own.birnbaum() != 0.0);
                return Ok((
                    top,
                    moving.map(|own| own.birnbaum() * rates[own.var().index()]).sum(),
                ));
            }
            let top = self.probabilities(1, inputs, || (), |(), _, _| Ok(()), meter)?[0];
            if is_tiny(top) { Ok((top, 0.0)) } else { Err(Stop::Rounding.into()) }
        };
        let all = quick.into_iter().zip(inputs).zip(rates);
        all.map(|((quick, inputs), rates)| quick.map_or_else(|| by_importance(inputs, rates), Ok))
            .collect()
    }

    /// The chain rule, from the importance of a piece's inputs to that of the variables behind them.
    fn routes(
        &self,
        of_inputs: &[Importance],
        behind: &[Vec<Importance>],
        meter: &mut Meter,
    ) -> Result<Vec<Route>, Stop> {
        let mut routes = Vec::new();
        for &measure in of_inputs {
            let input = measure.var();
            let Some(piece) = input.index().checked_sub(self.first_piece) else {
                let given = [Probability::ZERO, Probability::ONE];
                routes.push(Route { input, given, to_whole: measure });
                continue;
            };
            meter.tick(4 * behind[piece].len())?;
            routes.extend(behind[piece].iter().map(|inner| Route {
                input,
                given: [false, true].map(|value| inner.given(value)),
                to_whole: inner.through(measure),
            }));
        }
        Ok(routes)
    }

    /// One measure for each variable. The terms of a sequence share variables, so one may take several routes.
    /// No product of the root has two of those, so the root is evaluated with each at its conditional probability.
    fn merged(
        &self,
        routes: &[Route],
        values: &[Probability],
        meter: &mut Meter,
    ) -> Result<Vec<Importance>, Error> {
        let by_variable = || routes.chunk_by(|a, b| a.to_whole.var() == b.to_whole.var());
        let shared: Vec<&[Route]> = by_variable().filter(|own| own.len() > 1).collect();
        let fill = |(): &mut (), number: usize, row: &mut [Probability]| {
            row.copy_from_slice(values);
            for route in shared[number / 2] {
                row[route.input.index()] = route.given[number % 2];
            }
            Ok(())
        };
        let conditionals = match shared.len() {
            0 => Vec::new(),
            count => self.root.evaluator.batch_with(2 * count, values, || (), fill, meter)?,
        };
        let mut conditionals = conditionals.as_chunks::<2>().0.iter();
        let merge = |own: &[Route]| {
            let first = own[0].to_whole;
            let birnbaum = own.iter().map(|route| route.to_whole.birnbaum()).sum();
            let given = if own.len() > 1 { conditionals.next() } else { None };
            given.map_or(first, |&given| {
                Importance::new(first.var(), first.probability(), first.top(), given, birnbaum)
            })
        };
        Ok(by_variable().map(merge).collect())
    }
}

/// One way in which a variable bears on a piece.
struct Route {
    /// The piece's input that it goes through, and the probability of that given each value of the variable.
    input: Var,
    given: [Probability; 2],
    to_whole: Importance,
}

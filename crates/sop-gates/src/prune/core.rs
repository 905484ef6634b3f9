//! The core of a function: the gates that keep their shared arguments. Any other gate has those *cut*.

use bitvec::{bitvec, vec::BitVec};
use sop_core::{
    Error, Meter, Probability, Stop,
    staged::{Assembly, Staged},
    support::precise::PreciseProbability,
};

use crate::{
    finding::Effort,
    graph::{Functions, Graph, Op, Ref},
    settings::Settings,
    solve::{assemble, probabilities},
};

/// Two ends of this relative width are one value. With the worst rounding of either, that is within 1e-12.
pub(super) const CLOSED: f64 = 5e-14;
/// While importance is measured, a cut argument has the value of the looser end with this probability. At 1,
/// two cuts below one or-gate would hide each other.
const LEANING: f64 = 0.7;
/// A step takes in the gates whose cuts have at least this part of the greatest effect.
const LEAST_EFFECT: f64 = 0.02;

/// What stands in for a cut argument.
#[derive(Clone, Copy)]
enum StandIn {
    /// The constant that moves the function toward this value.
    Toward(bool),
    /// A new input, numbered from here on.
    Input(u32),
}

#[derive(Clone, Debug)]
pub(super) struct Core {
    function: Functions,
    is_shared: BitVec,
    /// Whether the root falls when the gate rises.
    is_opposed: BitVec,
    /// Gates that bear on the root both ways are in it from the start.
    contains: BitVec,
    /// For the pruned functions.
    settings: Settings,
}

/// The lower and the upper probability.
pub(super) type Ends = [PreciseProbability; 2];

/// The wider of the two sides' relative widths.
pub(super) fn width([lower, upper]: Ends) -> f64 {
    let of_side = |less: PreciseProbability, more: PreciseProbability| match more.value().is_zero()
    {
        true => 0.0,
        false => more.value().less(less.value()).over(more.value()),
    };
    of_side(lower, upper).max(of_side(!upper, !lower))
}

/// The end that is likelier to be far off: cuts make a rare value far too likely, and only a little too rare.
pub(super) fn looser_end([lower, _]: Ends) -> bool {
    lower.rounded().value() < 0.5
}

pub(super) fn stopped(error: Error) -> Stop {
    if let Error::Stopped(stop) = error { stop } else { Stop::Rounding }
}

impl Core {
    /// The least core of a function with one root.
    pub(super) fn new(function: Functions, meter: &mut Meter) -> Result<Self, Stop> {
        let signs = function.signs(meter)?;
        let is_two_way =
            |node: usize| signs[node] == [true; 2] || function.graph.op(node) == Op::Xor;
        Ok(Self {
            is_shared: function.uses(meter)?.iter().map(|&uses| uses > 1).collect(),
            is_opposed: signs.iter().map(|&[_, is_negated]| is_negated).collect(),
            contains: (0..signs.len()).map(is_two_way).collect(),
            settings: Settings { bounds: false, ..Settings::default() },
            function,
        })
    }

    /// The nodes and edges of the whole function.
    pub(super) fn size(&self) -> usize {
        self.function.graph.size()
    }

    pub(super) fn memory_size(&self) -> usize {
        2 * self.function.graph.memory_size()
    }

    fn is_cut(&self, gate: usize, arg: Ref) -> bool {
        !self.contains[gate] && self.is_shared[arg.node()]
    }

    /// The nodes that the root reaches without passing a cut.
    fn reached(&self) -> BitVec {
        let Functions { graph, roots } = &self.function;
        let mut reached = bitvec![0; graph.len()];
        reached.set(roots[0].node(), true);
        for node in (1..graph.len()).rev() {
            for &arg in graph.args(node) {
                if reached[node] && !self.is_cut(node, arg) {
                    reached.set(arg.node(), true);
                }
            }
        }
        reached
    }

    /// The part of all uses of shared nodes that it keeps.
    pub(super) fn share(&self) -> f64 {
        let graph = &self.function.graph;
        let shared_args =
            |gate: usize| graph.args(gate).iter().filter(|arg| self.is_shared[arg.node()]).count();
        let kept: usize = (self.reached() & &self.contains).iter_ones().map(shared_args).sum();
        kept as f64 / (0..graph.len()).map(shared_args).sum::<usize>().max(1) as f64
    }

    /// The pruned function, and the gate of each new input.
    fn pruned(
        &self,
        stand_in: StandIn,
        meter: &mut Meter,
    ) -> Result<(Functions, Vec<usize>), Stop> {
        let whole = &self.function.graph;
        meter.tick(whole.size() / 2)?;
        let (mut graph, mut images, mut cut_gates) =
            (Graph::new(), vec![Ref::TRUE; whole.len()], Vec::new());
        for node in self.reached().iter_ones().filter(|&node| node > 0) {
            let kept = whole.args(node).iter().filter(|&&arg| !self.is_cut(node, arg));
            let mut args: Vec<Ref> = kept.map(|arg| arg.of(&images)).collect();
            let cuts = whole.args(node).len() - args.len();
            // To an and-gate, all its cut arguments are one.
            for _ in 0..if whole.op(node) == Op::And { cuts.min(1) } else { cuts } {
                let raises_root = match stand_in {
                    StandIn::Toward(value) => Ref::constant(value),
                    StandIn::Input(first) => {
                        cut_gates.push(node);
                        graph.push(Op::Input(first + cut_gates.len() as u32 - 1), [])
                    }
                };
                args.push(raises_root.negated_if(self.is_opposed[node]));
            }
            images[node] = graph.push(whole.op(node), args);
        }
        Ok((Functions { graph, roots: vec![self.function.roots[0].of(&images)] }, cut_gates))
    }

    /// The probabilities that enclose the function's, and what the dearer has taken.
    pub(super) fn ends(
        &self,
        weights: &[PreciseProbability],
        meter: &mut Meter,
    ) -> Result<(Ends, Effort), Stop> {
        self.ends_by(&self.settings, weights, meter)
    }

    /// The same to 30 digits.
    pub(super) fn precise_ends(
        &self,
        weights: &[PreciseProbability],
        meter: &mut Meter,
    ) -> Result<Ends, Stop> {
        let mut settings = self.settings.clone();
        settings.tuning.precise_steps = usize::MAX;
        Ok(self.ends_by(&settings, weights, meter)?.0)
    }

    fn ends_by(
        &self,
        settings: &Settings,
        weights: &[PreciseProbability],
        meter: &mut Meter,
    ) -> Result<(Ends, Effort), Stop> {
        let mut effort = Effort::default();
        let mut end = |value: bool| {
            let (function, _) = self.pruned(StandIn::Toward(value), meter)?;
            let weight = |input: u32| weights[input as usize];
            let found = probabilities(function, &weight, settings, meter)[0];
            effort = effort.combined(found.effort, u64::max);
            found.outcome.map_err(|(stop, _)| stop)
        };
        Ok(([end(false)?, end(true)?], effort))
    }

    fn staged(
        &self,
        function: Functions,
        expected: &[Probability],
        meter: &mut Meter,
    ) -> Result<Staged, Stop> {
        let mut assembly = Assembly::for_stages(expected.to_vec(), meter);
        let root = assemble(function, &self.settings, &mut assembly, meter)?;
        assembly.into_staged(root, meter)
    }

    /// The function of the lower or the upper end, for any probabilities.
    pub(super) fn staged_end(
        &self,
        is_upper: bool,
        expected: &[Probability],
        meter: &mut Meter,
    ) -> Result<Staged, Stop> {
        self.staged(self.pruned(StandIn::Toward(is_upper), meter)?.0, expected, meter)
    }

    /// Takes in the gates whose cuts move one end most. Says whether anything was still cut.
    pub(super) fn widen(
        &mut self,
        inputs: &[Probability],
        is_upper: bool,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let (function, cut_gates) = self.pruned(StandIn::Input(inputs.len() as u32), meter)?;
        if cut_gates.is_empty() {
            return Ok(false);
        }
        let leaning = PreciseProbability::from_rounded(LEANING, 1.0 - LEANING).rounded();
        let mut all = inputs.to_vec();
        all.resize(inputs.len() + cut_gates.len(), if is_upper { leaning } else { !leaning });
        let found = self.staged(function, &all, meter)?.importance(&all, meter).map_err(stopped)?;

        // Where no effect is known, all are equal and so all gates are taken in.
        let mut effects = vec![0.0; cut_gates.len()];
        for measure in found.map_or(Vec::new(), |(_, measures)| measures) {
            if let Some(cut) = measure.var().index().checked_sub(inputs.len()) {
                effects[cut] = measure.birnbaum().abs();
            }
        }
        let least = LEAST_EFFECT * effects.iter().copied().fold(0.0, f64::max);
        for (gate, _) in cut_gates.into_iter().zip(effects).filter(|&(_, effect)| effect >= least) {
            self.contains.set(gate, true);
        }
        Ok(true)
    }
}

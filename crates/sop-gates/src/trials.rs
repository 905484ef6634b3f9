//! Random trials on gates: every input is tossed, and every gate evaluated.

use sop_core::{
    Meter, Stop,
    sampling::{Batch, Bias, Experiment, Lanes},
    support::precise::PreciseProbability,
};

use crate::graph::{Functions, Op, Ref};

/// The work of tossing an input, and the arguments that are one unit.
const WORK_PER_INPUT: usize = 4;
const ARGS_PER_WORK: usize = 8;

/// The experiment whose events are the roots of some functions.
#[derive(Debug)]
pub struct GateTrials {
    functions: Functions,
    biases: Vec<Bias>,
    /// The highest count of an at-least gate.
    most_needed: usize,
}

impl GateTrials {
    /// `weight` gives the probability of each input, by its number.
    pub fn new(
        functions: &Functions,
        weight: impl Fn(u32) -> PreciseProbability,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        // The gates are not rewritten, so that sampling is a check on the rewriting too.
        let (functions, inputs) = functions.renumbered(meter)?;
        let needed = |node| {
            if let Op::AtLeast(count) = functions.graph.op(node) { count as usize } else { 0 }
        };
        Ok(Self {
            biases: inputs.iter().map(|&input| weight(input).rounded().into()).collect(),
            most_needed: (0..functions.graph.len()).map(needed).max().unwrap_or(0),
            functions,
        })
    }
}

impl Experiment for GateTrials {
    fn event_count(&self) -> usize {
        self.functions.roots.len()
    }

    fn scratch_len(&self) -> usize {
        self.functions.graph.len() + self.most_needed + 1
    }

    fn run(
        &self,
        Batch { mut coins, scratch, hits, vectors }: Batch<'_>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let Functions { graph, roots } = &self.functions;
        meter.tick(1 + WORK_PER_INPUT * self.biases.len() + graph.size() / ARGS_PER_WORK)?;
        let (values, counters) = scratch.split_at_mut(graph.len());
        vectors.run(
            #[inline(always)]
            |_| {
                for node in 0..graph.len() {
                    let args = graph.args(node);
                    values[node] = match graph.op(node) {
                        Op::Input(input) => coins.toss(self.biases[input as usize]),
                        Op::True | Op::And => fold(args, values, Lanes::ALL, |all, arg| all & arg),
                        Op::Xor => fold(args, values, Lanes::NONE, |odd, arg| odd ^ arg),
                        Op::AtLeast(count) => {
                            meter.tick(count as usize * args.len() / ARGS_PER_WORK)?;
                            at_least(args, values, &mut counters[..=count as usize])
                        }
                    };
                }
                Ok(())
            },
        )?;
        hits.iter_mut()
            .zip(roots)
            .for_each(|(hits, root)| *hits += u64::from(root.of(values).count()));
        Ok(())
    }
}

#[inline(always)]
fn fold(
    args: &[Ref],
    values: &[Lanes],
    mut result: Lanes,
    join: impl Fn(Lanes, Lanes) -> Lanes,
) -> Lanes {
    for arg in args {
        result = join(result, values[arg.node()].negated_if(arg.is_negated()));
    }
    result
}

/// `reached` is scratch for whether at least 0, 1, 2, ... arguments hold. The last of them is the result.
#[inline(always)]
fn at_least(args: &[Ref], values: &[Lanes], reached: &mut [Lanes]) -> Lanes {
    reached.fill(Lanes::NONE);
    reached[0] = Lanes::ALL;
    for arg in args {
        let holds = arg.of(values);
        for count in (1..reached.len()).rev() {
            reached[count] = reached[count] | reached[count - 1] & holds;
        }
    }
    reached[reached.len() - 1]
}

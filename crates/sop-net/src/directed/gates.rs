//! A block without cycles as gates: a node is reached if it works, and some link works that comes from one that is.

use sop_core::{
    Meter, Stop, Wire,
    staged::Assembly,
    support::{collections::buckets, precise::PreciseProbability},
};
use sop_gates::{
    graph::{self, Op, Ref},
    solve::{self, Finding, Settings},
};

use crate::{
    graph::{Graph, Part, Role},
    methods::Solved,
    product::Outcome,
};

/// Any number of blocks, all of which must work.
pub(crate) struct Gates {
    graph: graph::Graph,
    /// That each target is reached.
    demands: Vec<Ref>,
    /// The number of an input that is no variable, to stand for the rest of the network.
    free_input: u32,
}

/// The nodes, each after all that have a link to it, if there is such an order.
fn topological_order(block: &Graph<Part>, meter: &mut Meter) -> Result<Option<Vec<usize>>, Stop> {
    let count = block.roles.len();
    let successors = buckets(count, block.ways(), meter)?;
    let mut waiting = vec![0_usize; count];
    successors.all().iter().for_each(|&to| waiting[to] += 1);
    let mut order: Vec<usize> = (0..count).filter(|&node| waiting[node] == 0).collect();
    let mut done = 0;
    while let Some(&node) = order.get(done) {
        done += 1;
        for &to in successors.get(node) {
            waiting[to] -= 1;
            order.extend((waiting[to] == 0).then_some(to));
        }
    }
    Ok((order.len() == count).then_some(order))
}

impl Gates {
    pub(crate) fn new(variable_count: usize) -> Self {
        Self { graph: graph::Graph::new(), demands: Vec::new(), free_input: variable_count as u32 }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.demands.is_empty()
    }

    pub(crate) fn size(&self) -> usize {
        self.graph.size()
    }

    fn input(&mut self, part: Part) -> Ref {
        part.map_or(Ref::TRUE, |var| self.graph.push(Op::Input(var.index() as u32), []))
    }

    /// Takes a block in, unless it has a cycle or a link that works both ways.
    pub(crate) fn take(&mut self, block: &Graph<Part>, meter: &mut Meter) -> Result<bool, Stop> {
        let Some(source) = block.source else { return Ok(false) };
        let Some(order) = topological_order(block, meter)? else { return Ok(false) };
        let by_end =
            block.links.iter().enumerate().map(|(position, link)| (link.ends[1], position));
        let incoming = buckets(order.len(), by_end, meter)?;
        // What lies beyond a terminal may take it as reached, since it must be.
        let mut reached = vec![Ref::TRUE; order.len()];
        for node in order.into_iter().filter(|&node| node != source) {
            let mut ways = Vec::new();
            for link in incoming.get(node).iter().map(|&position| block.links[position]) {
                meter.tick(2)?;
                let works = self.input(link.works);
                ways.push(self.graph.push(Op::And, [reached[link.ends[0]], works]));
            }
            let is_fed = self.graph.or(ways);
            match block.roles[node] {
                Role::Terminal => self.demands.push(is_fed),
                Role::Perfect => reached[node] = is_fed,
                Role::Fallible(part) => {
                    let works = self.input(part);
                    reached[node] = self.graph.push(Op::And, [is_fed, works]);
                }
            }
        }
        Ok(true)
    }

    /// The probability that all blocks work, and an independent event of probability `factor` occurs.
    pub(crate) fn solve(
        &self,
        weight: &(dyn Fn(u32) -> PreciseProbability + Sync),
        factor: PreciseProbability,
        meter: &mut Meter,
    ) -> Outcome {
        let mut graph = self.graph.clone();
        let rest = graph.push(Op::Input(self.free_input), []);
        let root = graph.push(Op::And, self.demands.iter().copied().chain([rest]));
        let weights = |input| if input == self.free_input { factor } else { weight(input) };
        let Finding { outcome, effort } =
            solve::solve_roots(&graph, &[vec![root]], &weights, &Settings::default(), meter)[0];
        let engine = effort.engine();
        match outcome {
            Ok(probability) => Outcome::Solved(Solved { probability, engine, size: effort.size() }),
            Err((stop, bounds)) => Outcome::Stopped { engine, stop, bounds },
        }
    }

    pub(crate) fn assemble(
        mut self,
        assembly: &mut Assembly,
        meter: &mut Meter,
    ) -> Result<Wire, Stop> {
        let root = self.graph.push(Op::And, self.demands);
        let functions = self.graph.extract(&[root], |_| None, meter)?;
        solve::assemble(functions, &Settings::default(), assembly, meter)
    }
}

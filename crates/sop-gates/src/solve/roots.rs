//! The probabilities of many roots under one budget. Those that are quick go first.

use std::ops::Range;

use sop_core::{
    Bounds, Meter, Stop,
    schedule::{first_try, share_evenly},
};

use super::probability::{Weights, probabilities};
use crate::{
    finding::Finding,
    graph::{Graph, Op, Ref},
    rewrite::Rewriting,
    settings::{Method, Settings},
};

struct Roots<'a> {
    graph: &'a Graph,
    roots: Vec<Ref>,
    weights: Weights<'a>,
    settings: &'a Settings,
    findings: Vec<Finding>,
}

/// One finding for each root of each batch. The roots of a batch share many gates, and are tried together first.
pub fn solve_roots(
    graph: &Graph,
    batches: &[Vec<Ref>],
    weights: Weights<'_>,
    settings: &Settings,
    meter: &mut Meter,
) -> Vec<Finding> {
    let roots = batches.concat();
    let findings = vec![Finding::stopped(Stop::Work, Bounds::TRIVIAL); roots.len()];
    let mut all = Roots { graph, roots, weights, settings, findings };
    let mut start = 0;
    for (done, batch) in batches.iter().enumerate() {
        let range = start..start + batch.len();
        start = range.end;
        if range.len() > 1 && settings.method != Method::Elimination {
            let size = all.size(range.clone(), meter);
            let _ = first_try(size, batches.len() - done, meter, |meter| all.solve(range, meter));
        }
    }
    let open = all.open();
    if open.len() > 1 {
        let mut by_size: Vec<_> =
            open.iter().map(|&root| (all.size(root..root + 1, meter), root)).collect();
        by_size.sort_unstable();
        for (done, (size, root)) in by_size.into_iter().enumerate() {
            let _ =
                first_try(size, open.len() - done, meter, |meter| all.solve(root..root + 1, meter));
        }
    }
    share_evenly(all.open(), meter, |root, meter| all.solve(root..root + 1, meter));
    all.findings
}

impl Roots<'_> {
    fn open(&self) -> Vec<usize> {
        let is_open = |&root: &usize| {
            self.findings[root]
                .stop()
                .is_some_and(|stop| !matches!(stop, Stop::Tolerance | Stop::Rounding))
        };
        (0..self.findings.len()).filter(is_open).collect()
    }

    /// The nodes and edges under some roots; 0 once the budget is spent.
    fn size(&self, range: Range<usize>, meter: &mut Meter) -> usize {
        self.graph
            .extract(&self.roots[range], |_| None, meter)
            .map_or(0, |functions| functions.graph.size())
    }

    /// Solves some roots together, and notes what is found, after a stop too.
    fn solve(&mut self, range: Range<usize>, meter: &mut Meter) -> Result<(), Stop> {
        let folds = self.settings.rewritings.has(Rewriting::Constants);
        let certain = |node: usize| match self.graph.op(node) {
            Op::Input(input) if folds => (self.weights)(input).as_constant().map(Err),
            _ => None,
        };
        let latest = match self.graph.extract(&self.roots[range.clone()], certain, meter) {
            Ok(functions) => probabilities(functions, self.weights, self.settings, meter),
            Err(stop) => vec![Finding::stopped(stop, Bounds::TRIVIAL); range.len()],
        };
        for (known, finding) in self.findings[range.clone()].iter_mut().zip(latest) {
            *known = finding.after(*known);
        }
        self.findings[range.start].stop().map_or(Ok(()), Err)
    }
}

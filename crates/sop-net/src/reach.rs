//! The network as a BDD, from which follow its minimal paths and cuts. A node is reached if a working link
//! leads to it from one that is; that is repeated until nothing changes.

use std::collections::VecDeque;

use sop_bdd::{Bdd, CutSets, Manager};
use sop_core::{
    Bounds, Budget, Error, Formula, Meter, ProbabilityEngine, Solution, Stop, Var,
    support::collections::{Buckets, buckets},
};

use crate::{
    LinkOrder, Network, blocks,
    graph::Graph,
    network::{Demand, LinkData},
    order::link_order,
};

impl Network {
    /// The minimal sets of links and fallible nodes that make the network work. For more than two
    /// terminals these are trees.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] if the terminals are not set, or the limit that ended the work.
    pub fn minimal_paths(&self, budget: &Budget) -> Result<CutSets, Error> {
        let (mut manager, works) = self.diagram(&mut Meter::start(budget))?;
        manager.monotone_sets(&works, false)
    }

    /// The minimal sets of links and fallible nodes whose failure makes the network fail. Their
    /// literals are negative, since a variable is true while its part works.
    ///
    /// # Errors
    /// Those of [`Network::minimal_paths`].
    pub fn minimal_cuts(&self, budget: &Budget) -> Result<CutSets, Error> {
        let (mut manager, works) = self.diagram(&mut Meter::start(budget))?;
        manager.monotone_sets(&works, true)
    }

    /// The sum of the minimal paths, which is true while the network works.
    ///
    /// # Errors
    /// [`Error::TooManyProducts`], found before any is listed, and those of [`Network::minimal_paths`].
    pub fn to_formula(&self, most_products: usize, budget: &Budget) -> Result<Formula, Error> {
        let meter = Meter::start(budget);
        let dnf =
            self.minimal_paths(&meter.remaining(0))?.to_dnf(most_products, &meter.remaining(0))?;
        Formula::from_parts(dnf, self.names().clone(), self.probabilities().clone())
    }

    /// The reliability by an engine for sums of products, which is given the minimal paths.
    ///
    /// # Errors
    /// [`Error::TooManyProducts`], and those of [`NetworkEngine::solve`](crate::NetworkEngine::solve).
    #[doc(hidden)]
    pub fn solve_by_products(
        &self,
        engine: &dyn ProbabilityEngine,
        most_products: usize,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        let meter = Meter::start(budget);
        self.require_probabilities()?;
        match self.to_formula(most_products, &meter.remaining(0)) {
            Err(Error::Stopped(stop)) => {
                Ok(Solution::stopped(engine.name(), stop, Bounds::TRIVIAL, 0))
            }
            formula => formula
                .and_then(|formula| formula.solve(engine, &meter.remaining(formula.memory_size()))),
        }
    }

    /// The function that says whether the network works, in a manager under what is left of the budget.
    fn diagram(&self, meter: &mut Meter) -> Result<(Manager, Bdd), Error> {
        let Demand { sources, targets } = self.demand()?;
        let (links, variables) = self.relevant_links(usize::MAX, meter)?;
        let ways = self.ways(links.iter().copied(), meter)?;
        let mut manager = Manager::with_order(variables)?;
        manager.set_budget(&meter.remaining(0))?;
        let works = |manager: &mut Manager, var: Option<Var>| match var {
            Some(var) => manager.literal(var),
            None => Ok(manager.constant(true)),
        };

        let mut reached = vec![manager.constant(false); self.nodes.len()];
        let (mut pending, mut is_pending) =
            (VecDeque::from(sources), vec![false; self.nodes.len()]);
        for &source in &pending {
            reached[source] = works(&mut manager, self.nodes[source].var)?;
        }
        while let Some(node) = pending.pop_front() {
            is_pending[node] = false;
            for &(next, link) in ways.get(node) {
                meter.tick(64)?;
                let (link, end) =
                    (manager.literal(Var::new(link)?)?, works(&mut manager, self.nodes[next].var)?);
                let step = manager.and(&link, &end)?;
                let through = manager.and(&reached[node], &step)?;
                let wider = manager.or(&reached[next], &through)?;
                if std::mem::replace(&mut reached[next], wider) != reached[next]
                    && !std::mem::replace(&mut is_pending[next], true)
                {
                    pending.push_back(next);
                }
            }
        }
        let all = manager.constant(true);
        let all =
            targets.iter().try_fold(all, |all, &terminal| manager.and(&all, &reached[terminal]))?;
        Ok((manager, all))
    }

    /// For each node, the ways out of it by some links: the next node, and the index of the link's variable.
    pub(crate) fn ways(
        &self,
        links: impl Iterator<Item = usize> + Clone,
        meter: &mut Meter,
    ) -> Result<Buckets<(usize, usize)>, Stop> {
        let ways = links.flat_map(|link| {
            let LinkData { ends: [from, to], is_directed, var } = self.links[link];
            let back = (!is_directed).then_some((to, (from, var.index())));
            std::iter::once((from, (to, var.index()))).chain(back)
        });
        buckets(self.nodes.len(), ways, meter)
    }

    /// The links that can lie between terminals if directions are ignored, and an order of their
    /// variables and those of their ends. `most_states` limits the search for that.
    pub(crate) fn relevant_links(
        &self,
        most_states: usize,
        meter: &mut Meter,
    ) -> Result<(Vec<usize>, Vec<Var>), Error> {
        let (graph, _) = Graph::of(self, &self.demand()?, meter)?;
        let by_var: hashbrown::HashMap<Var, usize> =
            self.links.iter().enumerate().map(|(position, link)| (link.var, position)).collect();
        let (mut links, mut variables, mut is_listed) =
            (Vec::new(), Vec::new(), vec![false; self.nodes.len()]);
        for block in blocks::split(&graph, true, &mut Vec::new(), meter)?.unwrap_or_default() {
            let (ends, is_terminal) = (block.ends(), block.are_terminals());
            let order = link_order(&ends, &is_terminal, LinkOrder::Searched, most_states, meter)?;
            for var in order.into_iter().filter_map(|position| block.links[position].works) {
                let link = by_var[&var];
                let new_ends = self.links[link]
                    .ends
                    .into_iter()
                    .filter(|&end| !std::mem::replace(&mut is_listed[end], true));
                variables.extend(
                    new_ends.filter_map(|end| self.nodes[end].var).chain([self.links[link].var]),
                );
                links.push(link);
            }
        }
        Ok((links, variables))
    }
}

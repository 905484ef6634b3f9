//! A narrower network that is no more reliable than the given one, or no less.
//!
//! For a lower bound a node on the widest boundary is split in two, one for each side. For an upper bound two nodes
//! there are made one. Either keeps the tree, and takes a node off all boundaries along a path of it. Each step is
//! chosen for the work that it saves and the little current that it disturbs.

use sop_core::{Lease, Meter, Stop, support::precise::PreciseProbability};

use super::{
    currents::Currents,
    shape::{Leaf, Shape},
    state::Side,
    tree::Tree,
};

/// The currents are found anew after so many steps.
const STEPS_PER_CURRENTS: usize = 6;
/// A join is of no account if its cost is below this share of the states of the branch that is narrowed.
const NEGLIGIBLE: f64 = 1e-3;
/// A boundary of up to so many nodes is left as it is.
const NARROW: usize = 2;

/// Has the leaves of the given network, with other ends.
pub(super) struct Minor {
    pub(super) shape: Shape,
    pub(super) tree: Tree,
    /// How often it has been narrowed.
    pub(super) steps: usize,
    currents: Option<Currents>,
    _lease: Lease,
}

impl Minor {
    pub(super) fn new(shape: &Shape, tree: &Tree, meter: &Meter) -> Result<Self, Stop> {
        let _lease = meter.lease(3 * tree.memory_size())?;
        Ok(Self { shape: shape.clone(), tree: tree.clone(), steps: 0, currents: None, _lease })
    }

    /// Takes one step unless a pass needs at most about so much work, and says whether it did.
    pub(super) fn narrow(
        &mut self,
        most_work: f64,
        side: Side,
        events: &[PreciseProbability],
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        meter.enter("narrowing the network");
        let Some(branch) = self.widest_of_costliest().filter(|_| self.tree.work() > most_work)
        else {
            return Ok(false);
        };
        let known = self.currents.take().filter(|_| !self.steps.is_multiple_of(STEPS_PER_CURRENTS));
        let mut currents = known.map_or_else(|| Currents::new(&self.shape, events, meter), Ok)?;
        let costs = self.costs_in_common(branch, meter)?;
        match side {
            Side::Lower => self.split(branch, &costs, &mut currents),
            Side::Upper => self.merge(branch, &costs, &mut currents),
        }
        self.currents = Some(currents);
        self.steps += 1;
        self.tree = self.tree.refitted(&self.shape, meter)?;
        Ok(true)
    }

    /// Of the tables of the costliest join.
    fn widest_of_costliest(&self) -> Option<usize> {
        let branches = &self.tree.branches;
        let width = |branch: usize| branches[branch].boundary.len();
        let widest = |join: usize| {
            let [first, second] = branches[join].parts?.map(|part| part as usize);
            let branch = [join, first, second].into_iter().max_by_key(|&branch| width(branch))?;
            (width(branch) > NARROW).then_some((branches[join].cost, branch))
        };
        (0..branches.len()).filter_map(widest).max_by(|a, b| a.0.total_cmp(&b.0)).map(|own| own.1)
    }

    /// For each pair of nodes on a boundary, the cost of the joins that both take part in.
    fn costs_in_common(&self, branch: usize, meter: &mut Meter) -> Result<Vec<Vec<f64>>, Stop> {
        let boundary = &self.tree.branches[branch].boundary;
        let least = NEGLIGIBLE * self.tree.branches[branch].states;
        let mut slots = vec![None; self.shape.node_count()];
        boundary.iter().enumerate().for_each(|(slot, &node)| slots[node as usize] = Some(slot));
        let mut costs = vec![vec![least; boundary.len()]; boundary.len()];
        for join in self.tree.branches.iter().filter(|join| join.cost >= least) {
            for part in join.parts.into_iter().flatten() {
                let nodes = &self.tree.branches[part as usize].boundary;
                meter.tick(nodes.len() * nodes.len() / 32)?;
                let own = nodes.iter().filter_map(|&node| slots[node as usize]);
                own.clone().for_each(|a| own.clone().for_each(|b| costs[a][b] += join.cost));
            }
        }
        Ok(costs)
    }

    fn new_node(&mut self, like: u32, currents: &mut Currents) -> u32 {
        currents.potentials.push(currents.potentials[like as usize]);
        self.shape.is_terminal.push(false);
        self.shape.is_fallible.push(false);
        self.shape.node_count() as u32 - 1
    }

    fn split(&mut self, branch: usize, costs: &[Vec<f64>], currents: &mut Currents) {
        let is_inside = self.tree.leaves_in(branch);
        let mut inflows = vec![0.0; self.shape.node_count()];
        for (position, leaf) in self.shape.leaves.iter().enumerate().filter(|own| is_inside[own.0])
        {
            let flow = currents.flows[position];
            leaf.nodes()
                .iter()
                .zip([flow, -flow])
                .for_each(|(&node, flow)| inflows[node as usize] += flow);
        }
        let boundary = &self.tree.branches[branch].boundary;
        let harm = |slot: usize| f64::abs(inflows[boundary[slot] as usize]) / costs[slot][slot];
        let Some(slot) = (0..boundary.len()).min_by(|&a, &b| harm(a).total_cmp(&harm(b))) else {
            return;
        };
        let node = boundary[slot];

        // Two halves of a node would fail together, so one that can fail just loses the links on its far side.
        let own_leaf = self
            .shape
            .leaves
            .iter()
            .position(|leaf| matches!(*leaf, Leaf::Node(own) if own == node));
        let moves_inside = own_leaf.is_none_or(|leaf| !is_inside[leaf]);
        let mut half = None;
        for position in (0..is_inside.len()).filter(|&leaf| is_inside[leaf] == moves_inside) {
            let Leaf::Link { mut ends, is_directed } = self.shape.leaves[position] else {
                continue;
            };
            let Some(end) = ends.iter_mut().find(|end| **end == node) else { continue };
            *end = half
                .filter(|_| own_leaf.is_none())
                .unwrap_or_else(|| self.new_node(node, currents));
            half = Some(*end);
            self.shape.leaves[position] = Leaf::Link { ends, is_directed };
        }
    }

    fn merge(&mut self, branch: usize, costs: &[Vec<f64>], currents: &mut Currents) {
        let boundary = &self.tree.branches[branch].boundary;
        let potential = |slot: usize| currents.potentials[boundary[slot] as usize];
        let harm = |[a, b]: [usize; 2]| (potential(a) - potential(b)).powi(2) / costs[a][b];
        let pairs = (0..boundary.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        let Some(pair) = pairs.min_by(|&a, &b| harm(a).total_cmp(&harm(b))) else { return };
        let pair = pair.map(|slot| boundary[slot]);

        // The new node cannot fail. The old ones keep their own leaves, and nothing else.
        let merged = self.new_node(pair[0], currents);
        for old in pair.map(|node| node as usize) {
            self.shape.is_terminal[merged as usize] |=
                std::mem::take(&mut self.shape.is_terminal[old]);
            if self.shape.source == Some(old) {
                self.shape.source = Some(merged as usize);
            }
        }
        for position in 0..self.shape.leaves.len() {
            let Leaf::Link { ends, is_directed } = self.shape.leaves[position] else { continue };
            let mut ends = ends.map(|end| if pair.contains(&end) { merged } else { end });
            if ends[0] == ends[1] {
                ends = [(); 2].map(|()| self.new_node(merged, currents));
            }
            self.shape.leaves[position] = Leaf::Link { ends, is_directed };
        }
    }
}

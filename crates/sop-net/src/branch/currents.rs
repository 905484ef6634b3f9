//! Which connections matter to the terminals, judged as if the links were resistors.
//!
//! A connection that carries little current from the terminals to each other can be cut at little loss, and nodes
//! at about one potential can be joined. This only steers the choices; the bounds hold whatever it says.

use sop_core::{
    Lease, Meter, Stop,
    support::{collections::collect, hashing::scatter, precise::PreciseProbability},
};

use super::{
    plan::{Plan, Scope},
    shape::{Leaf, Shape},
};

/// The conjugate gradients end at this share of the first squared residual, or after so many steps.
const ACCURACY: f64 = 1e-8;
const MOST_STEPS: usize = 500;
/// A link conducts by the logarithm of how rarely it fails, within these limits.
const CONDUCTANCES: (f64, f64) = (1e-3, 30.0);
/// So many links take one unit of work in a step.
const LINKS_PER_WORK: usize = 8;

struct Resistor {
    ends: [usize; 2],
    conductance: f64,
}

impl Resistor {
    fn current(&self, potentials: &[f64]) -> f64 {
        self.conductance * (potentials[self.ends[0]] - potentials[self.ends[1]])
    }
}

/// A node on the boundary of a branch.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Port {
    pub(super) potential: f64,
    /// What flows into the branch there.
    pub(super) current: f64,
}

pub(super) struct Ports {
    /// By table of a plan, and by slot.
    pub(super) by_table: Vec<Vec<Port>>,
    _lease: Lease,
}

pub(super) struct Currents {
    pub(super) potentials: Vec<f64>,
    /// By leaf, from the first end of a link to the second.
    pub(super) flows: Vec<f64>,
}

/// The first terminal feeds the others, by uneven amounts so that no two are at one potential by symmetry.
fn supplies(shape: &Shape) -> Vec<f64> {
    let drawn = |(node, &is_terminal): (usize, &bool)| {
        f64::from(is_terminal) * -(1.0 + (scatter(node as u64) % 64) as f64 / 64.0)
    };
    let mut supplies: Vec<f64> = shape.is_terminal.iter().enumerate().map(drawn).collect();
    if let Some(source) = shape.source.or(shape.is_terminal.iter().position(|&is| is)) {
        supplies[source] -= supplies.iter().sum::<f64>();
    }
    supplies
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Solves Kirchhoff's equations by conjugate gradients.
fn potentials(
    resistors: &[Resistor],
    supplies: Vec<f64>,
    meter: &mut Meter,
) -> Result<Vec<f64>, Stop> {
    let mut potentials = vec![0.0; supplies.len()];
    let mut direction = supplies.clone();
    let mut residual = supplies;
    let mut error = dot(&residual, &residual);
    let enough = ACCURACY * error;
    for _ in 0..MOST_STEPS {
        meter.tick(1 + resistors.len() / LINKS_PER_WORK)?;
        let mut outflow = vec![0.0; potentials.len()];
        for resistor in resistors {
            let current = resistor.current(&direction);
            outflow[resistor.ends[0]] += current;
            outflow[resistor.ends[1]] -= current;
        }
        let length = error / dot(&direction, &outflow);
        if error <= enough || !length.is_finite() {
            break;
        }
        potentials.iter_mut().zip(&direction).for_each(|(own, step)| *own += length * step);
        residual.iter_mut().zip(&outflow).for_each(|(own, step)| *own -= length * step);
        let before = std::mem::replace(&mut error, dot(&residual, &residual));
        direction
            .iter_mut()
            .zip(&residual)
            .for_each(|(own, left)| *own = left + error / before * *own);
    }
    Ok(potentials)
}

impl Currents {
    pub(super) fn new(
        shape: &Shape,
        events: &[PreciseProbability],
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let resistor = |(leaf, event): (&Leaf, &PreciseProbability)| {
            let nodes = leaf.nodes();
            let conductance = -event.rounded().complement().ln();
            Resistor {
                ends: [nodes[0], nodes[nodes.len() - 1]].map(|end| end as usize),
                conductance: conductance.clamp(CONDUCTANCES.0, CONDUCTANCES.1),
            }
        };
        let resistors: Vec<Resistor> = shape.leaves.iter().zip(events).map(resistor).collect();
        let potentials = potentials(&resistors, supplies(shape), meter)?;
        let flows = resistors.iter().map(|resistor| resistor.current(&potentials)).collect();
        Ok(Self { potentials, flows })
    }

    pub(super) fn ports(&self, plan: &Plan, meter: &mut Meter) -> Result<Ports, Stop> {
        let size =
            |scope: &Scope| size_of::<Vec<Port>>() + size_of::<Port>() * scope.nodes().count();
        let _lease = meter.lease(plan.scopes.iter().map(size).sum())?;
        let without_currents = |scope: &Scope| {
            scope
                .nodes()
                .map(|node| Port { potential: self.potentials[node], current: 0.0 })
                .collect()
        };
        let mut ports: Vec<Vec<Port>> = collect(plan.scopes.iter().map(without_currents), meter)?;
        for (ports, &flow) in ports.iter_mut().zip(&self.flows) {
            ports.iter_mut().zip([flow, -flow]).for_each(|(port, flow)| port.current = flow);
        }
        for (step, (parts, join)) in plan.steps.iter().enumerate() {
            let (done, rest) = ports.split_at_mut(plan.result_of(step));
            let each = parts
                .iter()
                .zip(&join.slots)
                .flat_map(|(&part, slots)| done[part].iter().zip(slots));
            for (port, &slot) in each.filter(|&(_, &slot)| usize::from(slot) < join.kept) {
                rest[0][usize::from(slot)].current += port.current;
            }
        }
        Ok(Ports { by_table: ports, _lease })
    }
}

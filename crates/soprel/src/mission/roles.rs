//! How the change of each variable can make a system fail.
//!
//! A variable of one sign does so in one direction only, and is then critical with the size of its Birnbaum measure. For
//! one of both signs, that measure is the difference of two probabilities which both count. So it is for an exclusive
//! variable, whose splits have both signs. Those variables have a circuit of their own, which takes how often each
//! changes and gives how often that makes the system fail.

use std::collections::BTreeMap;

use sop_core::{
    Error, Lit, Meter, Probability, Stop, Var, Wire,
    staged::{Assembly, Staged},
    support::{collections::var_at, exclusion::product_of_case},
};
use sop_gates::{
    graph::{Functions, Op, Signs},
    solve::flowing,
};

use super::system::batch;
use crate::staging::Inputs;

/// The streams of one evaluation are scaled to this sum, so that they and the result pass for probabilities.
const SCALED_SUM: f64 = 1.0 / (1_u64 << 32) as f64;

/// How often a variable becomes false, and true.
pub(super) type Streams = [f64; 2];

/// For each variable of a timeline, and by its new value.
pub(super) type Directions = Vec<[bool; 2]>;

pub(super) struct Roles {
    /// For each variable of the timeline, the value that it takes to make the system fail, unless it has both signs.
    pub(super) fails_by: Vec<Option<bool>>,
    /// Those that have both, in groups that can be evaluated together.
    settings: Vec<Setting>,
    /// After the inputs, it takes two streams for each switch.
    flows: Option<Staged>,
    switch_count: usize,
}

#[derive(Default)]
struct Setting {
    /// The splits that are set so that one switch leads from no member of a group to a certain one.
    pinned: Vec<Lit>,
    /// The position of each variable in the timeline, and that of its switch.
    switches: Vec<(usize, usize)>,
}

/// Whether the system can fail as each of some inputs changes.
pub(super) fn directions(
    terms: &[Functions],
    varying: &[usize],
    is_of_success: bool,
    meter: &mut Meter,
) -> Result<Directions, Stop> {
    let mut signs: Vec<Signs> = vec![[false; 2]; varying.len()];
    for term in terms {
        for (node, own) in term.signs(meter)?.into_iter().enumerate() {
            if let Op::Input(input) = term.graph.op(node)
                && let Ok(position) = varying.binary_search(&(input as usize))
            {
                (0..2).for_each(|sign| signs[position][sign] |= own[sign]);
            }
        }
    }
    let direction = |[plain, negated]: Signs| {
        // The parts of a network, which has no terms, only ever help it.
        let plain = plain || !negated;
        if is_of_success { [plain, negated] } else { [negated, plain] }
    };
    Ok(signs.into_iter().map(direction).collect())
}

impl Roles {
    pub(super) fn new(
        terms: Vec<Functions>,
        inputs: &Inputs<'_>,
        varying: &[usize],
        directions: &Directions,
        is_of_success: bool,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let (mut fails_by, mut settings, mut switches) =
            (Vec::new(), vec![Setting::default()], BTreeMap::new());
        let mut position_of = |switch: Var| {
            let next = switches.len();
            *switches.entry(switch).or_insert(next)
        };
        for (variable, (&input, &[by_falling, by_rising])) in
            varying.iter().zip(directions).enumerate()
        {
            let (var, group) = (var_at(input), inputs.exclusion.group_of(var_at(input)));
            fails_by.push((by_falling != by_rising && group.is_none()).then_some(by_rising));
            if let Some(members) = group {
                let (switch, pinned) = way_from_none(members, var);
                settings.push(Setting { pinned, switches: vec![(variable, position_of(switch))] });
            } else if by_falling == by_rising {
                settings[0].switches.push((variable, position_of(var)));
            }
        }
        let flows = (!switches.is_empty())
            .then(|| flows(terms, inputs, &switches, is_of_success, meter))
            .transpose()?;
        Ok(Self { fails_by, settings, flows, switch_count: switches.len() })
    }

    /// For each list of inputs, how often the variables of both signs make the system fail. `streams` takes the position
    /// of the list and that of a variable.
    pub(super) fn by_both_signs(
        &self,
        rows: &[Vec<Probability>],
        streams: impl Fn(usize, usize) -> Streams,
        meter: &mut Meter,
    ) -> Result<Vec<f64>, Error> {
        let mut sums = vec![0.0; rows.len()];
        let Some(flows) = &self.flows else { return Ok(sums) };
        for Setting { pinned, switches } in &self.settings {
            let (mut scales, mut extended) = (Vec::new(), Vec::new());
            for (number, row) in rows.iter().enumerate() {
                let total: f64 =
                    switches.iter().flat_map(|&(variable, _)| streams(number, variable)).sum();
                if !total.is_normal() {
                    sums[number] += total;
                    continue;
                }
                let mut own = row.clone();
                own.resize(row.len() + 2 * self.switch_count, Probability::ZERO);
                for split in pinned {
                    own[split.var().index()] =
                        if split.is_negative() { Probability::ZERO } else { Probability::ONE };
                }
                for &(variable, switch) in switches {
                    for (direction, stream) in streams(number, variable).into_iter().enumerate() {
                        own[row.len() + 2 * switch + direction] =
                            Probability::new(SCALED_SUM * (stream / total))?;
                    }
                }
                scales.push((number, total / SCALED_SUM));
                extended.push(own);
            }
            for ((number, scale), found) in scales.into_iter().zip(batch(flows, &extended, meter)?)
            {
                sums[number] += scale * found.value();
            }
        }
        Ok(sums)
    }
}

/// The split at which the ways to a member and to none of its group part, and all others on those ways.
fn way_from_none(members: &[Var], member: Var) -> (Var, Vec<Lit>) {
    let mut pinned = product_of_case(members, members.partition_point(|&own| own < member));
    // The way to none takes the second half of every split.
    let switch =
        pinned.iter().find(|split| !split.is_negative()).map_or(member, |split| split.var());
    pinned.extend(product_of_case(members, members.len()));
    pinned.retain(|split| split.var() != switch);
    (switch, pinned)
}

fn flows(
    terms: Vec<Functions>,
    inputs: &Inputs<'_>,
    switches: &BTreeMap<Var, usize>,
    is_of_success: bool,
    meter: &mut Meter,
) -> Result<Staged, Stop> {
    let mut assembly = Assembly::for_circuit(meter);
    let builder = &mut assembly.builder;
    let first = inputs.values.len();
    let streams: Vec<Wire> =
        (first..first + 2 * switches.len()).map(|own| builder.literal(var_at(own))).collect();
    let of_variable =
        |var: Var| switches.get(&var).map_or([Wire::FALSE; 2], |&own| streams.as_chunks().0[own]);
    let mut failures = Vec::new();
    for term in terms {
        let found =
            flowing(term.over_splits(&inputs.exclusion, meter)?, of_variable, builder, meter)?;
        failures.push(found.flows[usize::from(!is_of_success)]);
    }
    let root = builder.disjoint_sum(failures);
    assembly.into_staged(root, meter)
}

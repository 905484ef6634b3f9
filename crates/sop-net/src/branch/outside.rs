//! The probability that each node is reached, by a second pass from the root down.
//!
//! Everything outside a branch is a part of the network too, and has a table: the join of what is outside its
//! parent with its sibling. At a leaf, that and the leaf's own table are the whole network as its nodes see it.

use sop_core::{
    Meter, Stop,
    support::{
        double::DoubleFloat,
        precise::{ExtendedFloat, LEAST_IN_F64, PreciseProbability},
    },
};

use super::{
    Search, Shape, Tuning,
    pass::{first_masses, joined_numbers, take},
    plan::{Plan, Question, Scope},
    state::{State, with_state},
    table::Table,
    weights::Mass,
};

/// For each node, the masses with which it is not reached and is.
type Masses = Vec<[ExtendedFloat; 2]>;

/// For each node, the probability that it works and that the one terminal reaches it.
pub(crate) fn reached(
    shape: &Shape,
    events: &[PreciseProbability],
    tuning: Tuning,
    meter: &mut Meter,
) -> Result<Vec<PreciseProbability>, Stop> {
    if shape.leaves.is_empty() {
        return Ok(shape.is_terminal.iter().copied().map(PreciseProbability::constant).collect());
    }
    let plan = Search::new(shape, meter)?.into_plan(shape, Question::WhatIsReached, meter)?;
    meter.enter("joining the branches");
    // A join on the way down has the nodes of one on the way up, or of the leaf.
    let found = with_state!(shape, plan.width, S => {
        let found = masses::<S, DoubleFloat>(&plan, events, tuning, meter)?;
        // A node without links has no masses. Any other zero that is not plain may be an underflow.
        let is_sure = |(masses, &is_certain): (&[ExtendedFloat; 2], &bool)| {
            is_certain
                || masses.iter().all(|mass| mass.is_zero())
                || masses.iter().all(|mass| mass.rounded() > LEAST_IN_F64)
        };
        if found.iter().zip(&plainly_reached(shape, events)).all(is_sure) {
            found
        } else {
            masses::<S, ExtendedFloat>(&plan, events, tuning, meter)?
        }
    });
    let of_node = |([missed, reached], &is_terminal): ([ExtendedFloat; 2], &bool)| {
        let is_plain = is_terminal || reached.is_zero();
        if is_plain {
            PreciseProbability::constant(is_terminal)
        } else {
            PreciseProbability::from_masses(reached, missed)
        }
    };
    Ok(found.into_iter().zip(&shape.is_terminal).map(of_node).collect())
}

/// The terminal, and the nodes that cannot fail and have a certain link from it, as several sources have.
fn plainly_reached(shape: &Shape, events: &[PreciseProbability]) -> Vec<bool> {
    let mut is_certain = shape.is_terminal.clone();
    for (leaf, event) in shape.leaves.iter().zip(events) {
        if let (&[from, to], Some(true)) = (leaf.nodes(), event.as_constant()) {
            is_certain[to as usize] |=
                shape.is_terminal[from as usize] && !shape.is_fallible[to as usize];
        }
    }
    is_certain
}

fn masses<S: State, W: Mass>(
    plan: &Plan,
    events: &[PreciseProbability],
    tuning: Tuning,
    meter: &mut Meter,
) -> Result<Masses, Stop> {
    let mut inside = first_masses::<S, W>(plan, events, meter)?;
    for (parts, join) in &plan.steps {
        let tables = take(&mut inside, *parts);
        inside.push(Some(joined_numbers(tables.each_ref(), join, tuning, meter)?));
        parts.iter().zip(tables).for_each(|(&part, table)| inside[part] = Some(table));
    }
    let mut found = vec![[ExtendedFloat::ZERO; 2]; plan.shape.node_count()];
    let nothing = Table::small(vec![(S::nothing(), ExtendedFloat::ONE.into())], meter);
    let mut pending = vec![(plan.steps.len() - 1, Scope::default(), nothing)];
    while let Some((step, outer_scope, outer)) = pending.pop() {
        let parts = plan.steps[step].0;
        let tables = take(&mut inside, parts);
        for (own, sibling) in [(0, 1), (1, 0)] {
            let (join, scope) = plan.join([&outer_scope, &plan.scopes[parts[sibling]]], &[])?;
            let outside = joined_numbers([&outer, &tables[sibling]], &join, tuning, meter)?;
            if let Some(step) = parts[own].checked_sub(plan.result_of(0)) {
                pending.push((step, scope, outside));
            } else if let Some(leaf) = plan.shape.leaves.get(parts[own]) {
                let (join, scope) = plan.join([&scope, &plan.scopes[parts[own]]], leaf.nodes())?;
                let whole = joined_numbers([&outside, &tables[own]], &join, tuning, meter)?;
                for (slot, node) in scope.nodes().enumerate() {
                    found[node] = by_whether_reached(&whole, slot);
                }
            }
        }
    }
    Ok(found)
}

fn by_whether_reached<S: State, W: Mass>(table: &Table<S, W>, slot: usize) -> [ExtendedFloat; 2] {
    let mut masses = [ExtendedFloat::ZERO; 2];
    for &(ref state, mass) in &table.entries {
        let sum = &mut masses[usize::from(state.is_reached(slot))];
        *sum = *sum + mass.into();
    }
    masses
}

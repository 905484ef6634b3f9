//! The joins in reverse: the importance of each leaf's event.
//!
//! The *prospect* of a state is the probability of one outcome, given that its branch is in that state. Those of a
//! join's parts follow from its result's, by the same walk as the join itself. All tables are kept for that.

use sop_core::{
    Importance, Meter, Probability, Stop,
    staged::{Conditionals, importance_by_sides},
    support::{double::DoubleFloat, precise::PreciseProbability},
};

use super::{
    Tuning,
    join::{BATCH, by_size, groups, moved_table, sort, work_of},
    pass::{first_tables, joined_numbers},
    plan::{Join, Plan},
    state::State,
    table::{Sums, Table, cases},
    weights::{Number, Numbers},
};

type Masses<S> = Table<S, DoubleFloat>;

/// Goes back over one join.
struct Retreat<'a, S> {
    join: &'a Join,
    /// The prospects of the result's states.
    result: Sums<S, DoubleFloat>,
    /// Those of the smaller part, so far.
    of_others: Vec<DoubleFloat>,
    batch: Vec<S>,
    meter: &'a mut Meter,
}

/// A mass, and the position that its state has in its table.
type Placed = (DoubleFloat, usize);

impl<S: State> Retreat<'_, S> {
    /// What `others` add to the prospects of `states`. It recurses once for each slot.
    fn descend(
        &mut self,
        states: &[(S, DoubleFloat)],
        others: &[(S, Placed)],
        open: usize,
    ) -> Result<Vec<DoubleFloat>, Stop> {
        let _lease = self.meter.lease(2 * states.len() * size_of::<DoubleFloat>())?;
        let mut prospects = vec![DoubleFloat::ZERO; states.len()];
        for (group, shares_pass) in groups(others, open, states.len(), self.join) {
            if !shares_pass {
                for other in group {
                    self.complete(states, other, open, &mut prospects)?;
                }
                continue;
            }
            let mut shrunk = Sums::default();
            let mut lease = self.meter.empty_lease();
            let mut places = Vec::with_capacity(states.len());
            for entries in states.chunks(BATCH) {
                self.batch.extend(entries.iter().map(|(state, _)| state.clone()));
                S::forget(&mut self.batch, &group[0].0, open - 1, self.join);
                places.extend(self.batch.drain(..).zip(entries).map(|(state, &(_, mass))| {
                    (!state.is_void()).then(|| shrunk.add(state, mass, &mut Numbers::new()) as u32)
                }));
                self.meter.tick(work_of(entries.len(), shrunk.entry_size()))?;
                shrunk.book(&mut lease)?;
            }
            let below = self.descend(&shrunk.entries, group, open - 1)?;
            for (prospect, place) in prospects.iter_mut().zip(places) {
                place.into_iter().for_each(|place| prospect.add(below[place as usize]));
            }
        }
        Ok(prospects)
    }

    fn complete(
        &mut self,
        states: &[(S, DoubleFloat)],
        (other, (factor, position)): &(S, Placed),
        open: usize,
        prospects: &mut [DoubleFloat],
    ) -> Result<(), Stop> {
        for (entries, prospects) in states.chunks(BATCH).zip(prospects.chunks_mut(BATCH)) {
            self.meter.tick(work_of(entries.len(), self.result.entry_size()))?;
            self.batch.extend(entries.iter().map(|(state, _)| state.clone()));
            S::complete(&mut self.batch, other, open, self.join);
            let mut sum = DoubleFloat::ZERO;
            for ((state, (_, mass)), prospect) in self.batch.drain(..).zip(entries).zip(prospects) {
                let Some(&ahead) = self.result.weight(&state) else { continue };
                prospect.add(ahead * *factor);
                sum.add(ahead * *mass);
            }
            self.of_others[*position].add(sum);
        }
        Ok(())
    }
}

/// The prospects of the states of both parts of a join.
fn retreat<S: State>(
    tables: [&Masses<S>; 2],
    result: &Masses<S>,
    prospects: Vec<DoubleFloat>,
    join: &Join,
    meter: &mut Meter,
) -> Result<[Vec<DoubleFloat>; 2], Stop> {
    let [larger, smaller] = by_size(tables);
    let _lease = meter.lease(2 * result.lease.bytes() + 2 * tables[smaller].lease.bytes())?;
    let mut ahead = Sums::default();
    // A state with no prospect adds nothing.
    for ((state, _), prospect) in result.entries.iter().zip(prospects) {
        meter.tick(1)?;
        if !prospect.is_zero() {
            ahead.add(state.clone(), prospect, &mut Numbers::new());
        }
    }
    let states = moved_table(tables[larger], join, larger, meter)?;
    let place = |(position, (state, mass)): (usize, &(S, DoubleFloat))| {
        (state.moved(join, smaller), (*mass, position))
    };
    let mut others: Vec<_> = tables[smaller].entries.iter().enumerate().map(place).collect();
    sort(&mut others, join, meter)?;
    let of_others = vec![DoubleFloat::ZERO; others.len()];
    let mut retreat = Retreat { join, result: ahead, of_others, batch: Vec::new(), meter };
    let mut both = [retreat.descend(&states.entries, &others, join.width)?, retreat.of_others];
    both.rotate_left(larger);
    Ok(both)
}

/// The probability of one outcome, in all and given each value of each leaf's event.
fn conditionals<S: State>(
    plan: &Plan,
    tables: &[Masses<S>],
    outcome: bool,
    meter: &mut Meter,
) -> Result<Conditionals, Stop> {
    let _lease = meter.lease(tables.iter().map(|table| table.lease.bytes()).max().unwrap_or(0))?;
    let root = &tables[tables.len() - 1].entries;
    let is_wanted = |state: &S| state.outcome() == Some(outcome);
    let mut prospects = vec![Vec::new(); tables.len() - 1];
    prospects.push(root.iter().map(|(state, _)| f64::from(is_wanted(state)).into()).collect());
    for (step, (parts, join)) in plan.steps.iter().enumerate().rev() {
        let result = &tables[plan.result_of(step)];
        let ahead = prospects.pop().unwrap_or_default();
        let found = retreat(parts.map(|part| &tables[part]), result, ahead, join, meter)?;
        parts.iter().zip(found).for_each(|(&part, own)| prospects[part] = own);
    }
    let given = |(&leaf, prospects): (_, &Vec<DoubleFloat>)| {
        let mut given = [DoubleFloat::ZERO; 2];
        for ((_, value), &prospect) in cases::<S>(leaf, &plan.shape).into_iter().zip(prospects) {
            given[usize::from(value)].add(prospect);
        }
        given
    };
    Ok(Conditionals {
        total: root.iter().find(|own| is_wanted(&own.0)).map_or(DoubleFloat::ZERO, |own| own.1),
        given: plan.shape.leaves.iter().zip(&prospects).map(given).collect(),
        error: DoubleFloat::ERROR,
    })
}

/// The importance of each leaf's event to the block's working, unless a figure is too small to be sure.
pub(super) fn importance<S: State>(
    plan: &Plan,
    inputs: &[Probability],
    tuning: Tuning,
    meter: &mut Meter,
) -> Result<Option<Vec<Importance>>, Stop> {
    meter.enter("measuring importance");
    // A state of no mass stays, since it has a prospect.
    let mass = |leaf: usize, value: bool| {
        Some(PreciseProbability::from(inputs[leaf]).by_value()[usize::from(value)])
    };
    let leaves = first_tables::<S, _>(plan, DoubleFloat::ONE, mass, meter)?;
    let mut tables: Vec<_> = leaves.into_iter().flatten().collect();
    for (parts, join) in &plan.steps {
        tables.push(joined_numbers(parts.map(|part| &tables[part]), join, tuning, meter)?);
    }
    let root = &tables[tables.len() - 1].entries;
    let mostly_fails =
        root.iter().any(|own| own.0.outcome() == Some(false) && own.1.rounded() > 0.5);
    importance_by_sides(
        inputs,
        mostly_fails,
        |_| None,
        |side| conditionals(plan, &tables, side, meter),
    )
}

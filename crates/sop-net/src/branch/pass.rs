//! One pass from the leaves to the root.

use std::sync::Arc;

use sop_core::{
    Meter, Stop,
    support::{
        double::DoubleFloat,
        precise::{ExtendedFloat, LEAST_IN_F64, PreciseProbability},
    },
};

use super::{
    Tuning,
    join::joined,
    plan::{Join, Plan},
    rounding::Rounding,
    sharded::ShardedJoin,
    state::{State, with_state},
    table::{Table, cases},
    weights::{Mass, Number, Numbers},
};

/// The tables of the leaves and that of nothing. A leaf has no state for a value without a weight.
pub(super) fn first_tables<S: State, W>(
    plan: &Plan,
    one: W,
    mut weight: impl FnMut(usize, bool) -> Option<W>,
    meter: &mut Meter,
) -> Result<Vec<Option<Table<S, W>>>, Stop> {
    let mut tables = Vec::with_capacity(plan.scopes.len());
    for (position, &leaf) in plan.shape.leaves.iter().enumerate() {
        meter.tick(2)?;
        let weighed = |(state, value)| Some((state, weight(position, value)?));
        let entries = cases(leaf, &plan.shape).into_iter().filter_map(weighed).collect();
        tables.push(Some(Table::small(entries, meter)));
    }
    tables.push(Some(Table::small(vec![(S::nothing(), one)], meter)));
    Ok(tables)
}

/// The same with probabilities.
pub(super) fn first_masses<S: State, W: Mass>(
    plan: &Plan,
    events: &[PreciseProbability],
    meter: &mut Meter,
) -> Result<Vec<Option<Table<S, W>>>, Stop> {
    let mass = |leaf: usize, value: bool| {
        let mass = if value { events[leaf] } else { !events[leaf] }.value();
        (!mass.is_zero()).then(|| mass.into())
    };
    first_tables(plan, ExtendedFloat::ONE.into(), mass, meter)
}

pub(super) fn take<T>(tables: &mut [Option<T>], parts: [usize; 2]) -> [T; 2] {
    parts.map(|part| tables[part].take().expect("a table is a part of one join"))
}

/// The join of two tables that are needed again, on all threads if it is large.
pub(super) fn joined_numbers<S: State, N: Number>(
    tables: [&Table<S, N>; 2],
    join: &Join,
    tuning: Tuning,
    meter: &mut Meter,
) -> Result<Table<S, N>, Stop> {
    if !ShardedJoin::is_worthwhile(tables, tuning) {
        return joined(tables, join, &mut Numbers::new(), meter);
    }
    let [first, second] = tables.map(|table| {
        let lease = meter.lease(table.lease.bytes())?;
        Ok(Table { entries: table.entries.clone(), lease })
    });
    let mut sharded = ShardedJoin::new([first?, second?], join, tuning, meter)?;
    while !sharded.advance(join, meter)? {}
    sharded.finish(meter)
}

/// What a pass has found.
#[derive(Clone, Copy, Debug)]
pub(super) struct Totals {
    pub(super) fails: ExtendedFloat,
    pub(super) works: ExtendedFloat,
    /// The states of all tables.
    pub(super) states: u64,
    /// Whether they are those of a changed network.
    pub(super) is_bound: bool,
    /// Whether no mass can have been lost, to dropped states or to underflow.
    pub(super) is_whole: bool,
}

impl Totals {
    pub(super) fn probability(self) -> PreciseProbability {
        PreciseProbability::from_masses(self.works, self.fails)
    }
}

/// A pass in any encoding and any arithmetic.
trait Steps: Send {
    fn advance(&mut self, pause_at: u64, meter: &mut Meter) -> Result<Option<Totals>, Stop>;
    fn is_in_large_join(&self) -> bool;
}

struct Tables<S, W> {
    plan: Arc<Plan>,
    rounding: Option<Arc<Rounding>>,
    tuning: Tuning,
    tables: Vec<Option<Table<S, W>>>,
    steps_done: usize,
    sharded: Option<ShardedJoin<S, W>>,
    states: u64,
    is_rounded: bool,
    has_dropped: bool,
}

impl<S: State, W: Mass> Tables<S, W> {
    /// Does a small join or one round of a large one, and gives the table once there is one.
    fn work_on_step(&mut self, meter: &mut Meter) -> Result<Option<Table<S, W>>, Stop> {
        let (parts, join) = &self.plan.steps[self.steps_done];
        let mut sharded = match self.sharded.take() {
            Some(sharded) => sharded,
            None => {
                let tables = take(&mut self.tables, *parts);
                if !ShardedJoin::is_worthwhile(tables.each_ref(), self.tuning) {
                    return joined(tables.each_ref(), join, &mut Numbers::new(), meter).map(Some);
                }
                ShardedJoin::new(tables, join, self.tuning, meter)?
            }
        };
        if sharded.advance(join, meter)? {
            return sharded.finish(meter).map(Some);
        }
        self.sharded = Some(sharded);
        Ok(None)
    }
}

impl<S: State, W: Mass> Steps for Tables<S, W> {
    fn advance(&mut self, pause_at: u64, meter: &mut Meter) -> Result<Option<Totals>, Stop> {
        while self.steps_done < self.plan.steps.len() {
            if meter.work() >= pause_at {
                return Ok(None);
            }
            meter.set_fraction(self.steps_done as f64 / self.plan.steps.len() as f64);
            let Some(mut table) = self.work_on_step(meter)? else { continue };
            self.states += table.entries.len() as u64;
            if let Some(rounding) =
                self.rounding.as_ref().filter(|own| table.entries.len() > own.most_states)
            {
                self.has_dropped |=
                    rounding.apply(&mut table, &self.plan, self.steps_done, meter)?;
                self.is_rounded = true;
            }
            self.tables.push(Some(table));
            self.steps_done += 1;
        }
        let root = self.tables.pop().flatten().map(Table::outcomes).unwrap_or_default();
        let [fails, works] = root.map(|mass| mass.map_or(ExtendedFloat::ZERO, Into::into));
        Ok(Some(Totals {
            fails,
            works,
            states: self.states,
            is_bound: self.is_rounded,
            is_whole: !self.has_dropped,
        }))
    }

    fn is_in_large_join(&self) -> bool {
        self.sharded.is_some()
    }
}

/// The probabilities of working and of failing. It can pause, but not go on after a stop.
pub(super) struct Pass<'a> {
    plan: Arc<Plan>,
    events: &'a [PreciseProbability],
    rounding: Option<Arc<Rounding>>,
    tuning: Tuning,
    /// Whether masses have exponents of their own, which is slower.
    is_extended: bool,
    steps: Option<Box<dyn Steps>>,
}

impl<'a> Pass<'a> {
    pub(super) fn new(
        plan: Arc<Plan>,
        events: &'a [PreciseProbability],
        rounding: Option<Arc<Rounding>>,
        tuning: Tuning,
    ) -> Self {
        Self { plan, events, rounding, tuning, is_extended: false, steps: None }
    }

    fn begin<S: State + 'static, W: Mass + 'static>(
        &self,
        meter: &mut Meter,
    ) -> Result<Box<dyn Steps>, Stop> {
        Ok(Box::new(Tables::<S, W> {
            plan: Arc::clone(&self.plan),
            rounding: self.rounding.clone(),
            tuning: self.tuning,
            tables: first_masses(&self.plan, self.events, meter)?,
            steps_done: 0,
            sharded: None,
            states: 0,
            is_rounded: false,
            has_dropped: false,
        }))
    }

    /// Goes on until it is done, or the meter reaches `pause_at`.
    pub(super) fn advance(
        &mut self,
        pause_at: u64,
        meter: &mut Meter,
    ) -> Result<Option<Totals>, Stop> {
        meter.enter("joining the branches");
        let mut steps = match self.steps.take() {
            Some(steps) => steps,
            None => with_state!(self.plan.shape, self.plan.width, S => match self.is_extended {
                false => self.begin::<S, DoubleFloat>(meter)?,
                true => self.begin::<S, ExtendedFloat>(meter)?,
            }),
        };
        let Some(totals) = steps.advance(pause_at, meter)? else {
            self.steps = Some(steps);
            return Ok(None);
        };
        let may_have_underflowed =
            totals.works.rounded().min(totals.fails.rounded()) <= LEAST_IN_F64;
        if !may_have_underflowed || self.is_extended {
            Ok(Some(totals))
        } else if totals.is_bound {
            Ok(Some(Totals { is_whole: false, ..totals }))
        } else {
            self.is_extended = true;
            Ok(None)
        }
    }

    pub(super) fn is_in_large_join(&self) -> bool {
        self.steps.as_ref().is_some_and(|steps| steps.is_in_large_join())
    }
}

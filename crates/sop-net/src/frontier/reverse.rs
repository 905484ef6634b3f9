//! The frontier method in reverse: the importance of each step's event.
//!
//! The forward pass gives each state its mass, and the reverse pass its *prospect*: the probability of one outcome
//! from there on. An event's measures are sums over a level, of masses times the prospects of the two states that
//! they lead to. Those two may agree in most digits, so prospects are in double length.
//!
//! The masses of all levels would not fit in memory. Some levels are kept as checkpoints, and the others made again.

use sop_core::{
    Importance, Lease, Meter, Probability, Stop,
    support::{
        collections::var_at,
        double::DoubleFloat,
        pages,
        precise::{ExtendedFloat, LEAST_IN_F64, PreciseProbability},
        threads::map_in_order,
        vectors::Vectors,
    },
};

use super::{
    masses::{Masses, Snapshot},
    plan::Step,
    region::Homes,
    state::State,
};

/// A branch of probability 0 gets this much mass, so that its states have prospects. Figures near that are then unsure.
const LEAST_SHARE: f64 = 1e-150;
const LEAST_SURE_WITH_FLOOR: f64 = 1e-120;
/// The remainder of a prospect has its digits down to here.
const LEAST_REMAINDER: f64 = 1e-17;
/// The states that a thread takes at a time, and those whose look-ups overlap.
const CHUNK: usize = 1 << 15;
const STRETCH: usize = 64;

/// The prospects of one level's states.
struct Prospects<S> {
    /// Open addressing, in the order of the snapshot, so that a state which stays is found beside the last one.
    cells: Vec<(S, DoubleFloat)>,
    salt: u64,
    /// The outcome whose probability they are.
    side: bool,
    lease: Lease,
}

/// Sums over a level, for each value of its event.
#[derive(Clone, Copy, Default)]
struct Sums {
    /// Of reaching the side's outcome, and the other.
    reaching: [[f64; 2]; 2],
    /// What the event adds to the first.
    slope: f64,
}

impl Sums {
    fn add(&mut self, other: &Self) {
        for (own, other) in
            self.reaching.as_flattened_mut().iter_mut().zip(other.reaching.as_flattened())
        {
            *own += other;
        }
        self.slope += other.slope;
    }
}

impl<S: State> Prospects<S> {
    #[inline(always)]
    fn of(&self, state: S) -> DoubleFloat {
        if state == S::FAILS || state == S::WORKS {
            return f64::from((state == S::WORKS) == self.side).into();
        }
        // A state whose mass has underflowed is missing, and counts for nothing.
        self.cells[self.place(state)].1
    }

    #[inline(always)]
    fn home(&self, state: S) -> usize {
        Homes { salt: self.salt, bits: 0, size: self.cells.len() }.cell(state)
    }

    #[inline(always)]
    fn place(&self, state: S) -> usize {
        let mut at = self.home(state);
        while self.cells[at].0 != state && self.cells[at].0 != S::NONE {
            at = if at + 1 == self.cells.len() { 0 } else { at + 1 };
        }
        at
    }

    /// The prospects of some states of the level before, and their part of its sums.
    #[inline(always)]
    fn before(
        &self,
        step: &Step<PreciseProbability>,
        states: &[(S, f64)],
        is_fused: bool,
    ) -> (Vec<DoubleFloat>, Sums) {
        let shares: [DoubleFloat; 2] = step.event.by_value();
        let (mut prospects, mut sums) = (Vec::with_capacity(states.len()), Sums::default());
        let mut sources = [S::NONE; STRETCH];
        let mut targets = [[S::NONE; STRETCH]; 2];
        for states in states.chunks(STRETCH) {
            sources.iter_mut().zip(states).for_each(|(source, &(state, _))| *source = state);
            step.next_of_all(&sources[..states.len()], &mut targets);
            for &target in targets.iter().flat_map(|targets| &targets[..states.len()]) {
                pages::prefetch(&self.cells[self.home(target)]);
            }
            let mut own = Sums::default();
            for (at, &(_, mass)) in states.iter().enumerate() {
                let [without, with] = [self.of(targets[0][at]), self.of(targets[1][at])];
                for (value, prospect) in [without, with].into_iter().enumerate() {
                    own.reaching[0][value] += mass * prospect.rounded();
                    own.reaching[1][value] += mass * DoubleFloat::ONE.minus(prospect);
                }
                own.slope += mass * with.minus(without);
                prospects.push(DoubleFloat::mix(shares, [without, with], is_fused));
            }
            sums.add(&own);
        }
        (prospects, sums)
    }

    /// Goes back over one step to a level, and gives that level's sums.
    fn retreat(
        &mut self,
        step: &Step<PreciseProbability>,
        level: &Snapshot<S>,
        meter: &mut Meter,
    ) -> Result<Sums, Stop> {
        let _lease = meter.lease(level.states.len() * size_of::<DoubleFloat>())?;
        let chunks: Vec<_> = level.states.chunks(CHUNK).collect();
        let of_chunk = |(): &mut (), chunk: usize, meter: &mut Meter| {
            meter.tick(4 * chunks[chunk].len())?;
            Ok(Vectors::widest().run(
                #[inline(always)]
                |is_fused| self.before(step, chunks[chunk], is_fused),
            ))
        };
        let (found, stop) = map_in_order(chunks.len(), meter, |_| (), of_chunk);
        stop.map_or(Ok(()), Err)?;

        let size = 2 * level.states.len() + 1;
        self.cells.clear();
        if size > self.cells.capacity() {
            self.lease.resize(size * size_of::<(S, DoubleFloat)>())?;
            self.cells = pages::reserved(size)?;
        }
        self.cells.resize(size, (S::NONE, DoubleFloat::ZERO));
        self.salt = level.salt;
        let mut sums = Sums::default();
        for (states, (prospects, own)) in chunks.into_iter().zip(found) {
            meter.tick(states.len())?;
            sums.add(&own);
            for (&(state, _), prospect) in states.iter().zip(prospects) {
                let place = self.place(state);
                self.cells[place] = (state, prospect);
            }
        }
        Ok(sums)
    }
}

/// Takes one step forward, and gives the mass that fails by it and that works.
fn advance<S: State>(
    masses: &mut Masses<S, f64>,
    step: &Step<PreciseProbability>,
    meter: &mut Meter,
) -> Result<([f64; 2], usize), Stop> {
    let event = step.event.rounded();
    let shares = [event.complement(), event.value()].map(|share| share.max(LEAST_SHARE));
    let decided = masses.advance(step, shares, meter)?;
    Ok((decided.ends.map(ExtendedFloat::rounded), decided.states))
}

/// The importance of each step's event to the block's working, unless a figure is too small to be sure.
/// Levels of so many states in all are made again from one checkpoint, at least.
pub(super) fn importance<S: State>(
    steps: &[Step<PreciseProbability>],
    least_segment: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<Importance>>, Stop> {
    meter.enter("measuring importance");
    let mut masses = Masses::<S, f64>::new(meter)?;
    // Before each step, the mass that has failed and that works.
    let mut ended = vec![[0.0; 2]];
    let mut checkpoints = vec![(0, masses.snapshot(meter)?)];
    // A segment grows with the checkpoints, so that both take about the root of what all levels would.
    let (mut segment, mut most_segment) = (0, least_segment);
    for (position, step) in steps.iter().enumerate() {
        if segment > most_segment {
            let level = masses.snapshot(meter)?;
            (segment, most_segment) = (0, most_segment + level.states.len());
            checkpoints.push((position, level));
        }
        let ([fails, works], count) = advance(&mut masses, step, meter)?;
        ended.push([ended[position][0] + fails, ended[position][1] + works]);
        segment += count;
    }
    drop(masses);

    let [fails, works] = ended[steps.len()];
    let (side, cells) = (works < fails, vec![(S::NONE, DoubleFloat::ZERO)]);
    let mut prospects = Prospects { cells, salt: 1, side, lease: meter.empty_lease() };
    let mut sums = vec![Sums::default(); steps.len()];
    let mut end = steps.len();
    while let Some((start, checkpoint)) = checkpoints.pop() {
        let mut masses = Masses::from_snapshot(&checkpoint, meter)?;
        let mut levels = vec![checkpoint];
        for step in &steps[start..end - 1] {
            advance(&mut masses, step, meter)?;
            levels.push(masses.snapshot(meter)?);
        }
        drop(masses);
        for (position, level) in (start..end).zip(levels).rev() {
            sums[position] = prospects.retreat(&steps[position], &level, meter)?;
        }
        end = start;
    }
    Ok(measures(steps, &ended, &sums, prospects.of(S::empty()), side))
}

fn measures(
    steps: &[Step<PreciseProbability>],
    ended: &[[f64; 2]],
    sums: &[Sums],
    whole: DoubleFloat,
    side: bool,
) -> Option<Vec<Importance>> {
    let is_floored = |step: &Step<PreciseProbability>| {
        let event = step.event.rounded();
        event.value().min(event.complement()) < LEAST_SHARE
    };
    let least = if steps.iter().any(is_floored) { LEAST_SURE_WITH_FLOOR } else { 0.0 };
    let of_working = |own: f64, other: f64| -> Option<Probability> {
        let found = PreciseProbability::from_rounded(own, other).rounded();
        let is_sure = (own == 0.0 || own > least) && other > LEAST_REMAINDER;
        is_sure.then_some(if side { found } else { !found })
    };
    (whole.rounded() > LEAST_IN_F64).then_some(())?;
    let top = of_working(whole.rounded(), DoubleFloat::ONE.minus(whole))?;
    let measure = |(position, step): (usize, &Step<PreciseProbability>)| {
        let Sums { reaching: [own, other], slope } = sums[position];
        let [own_before, other_before] =
            [side, !side].map(|side| ended[position][usize::from(side)]);
        let given = |value: usize| of_working(own_before + own[value], other_before + other[value]);
        // Every event says that a part works, so it cannot do harm.
        Some(Importance::new(
            var_at(position),
            step.event.rounded(),
            top,
            [given(0)?, given(1)?],
            slope.abs(),
        ))
    };
    steps.iter().enumerate().map(measure).collect()
}

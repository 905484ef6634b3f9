//! The probability of each state on two levels.
//!
//! A large table is split into regions. In a step each region first posts the masses that move, and then each takes
//! in those posted to it. So threads can share the step, and a region stays in the cache while it is looked into.

use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};

use sop_core::{
    Lease, Meter, Stop,
    support::{
        hashing::scatter, pages, precise::ExtendedFloat, threads::map_in_order_after,
        vectors::Vectors,
    },
};

use super::{
    plan::Step,
    region::{Cell, Homes, Region, STRETCH, Scratch},
    state::State,
    weight::Weight,
};

/// A region has at least so many cells, unless it is the only one. Tests have many small ones.
const LEAST_REGION: usize = if cfg!(test) { 32 } else { 1 << 15 };
const MOST_REGION_BITS: u32 = 6;
/// A new table has so many cells for each state, and is made anew once it has that many.
const CELLS_PER_STATE: (usize, usize) = (3, 6);
/// The threshold for keeping the likeliest states comes from so many.
const SAMPLE: usize = 4096;

/// The masses that leave a region, by the region that they go to.
type Post<S, W> = Vec<Vec<(S, W)>>;

pub(super) struct Masses<S, W> {
    regions: Vec<Mutex<Region<S, W>>>,
    posts: Vec<RwLock<Post<S, W>>>,
    homes: Homes,
    /// Which of the two masses is this level's.
    now: usize,
    scratch: Box<Scratch<S, W>>,
    /// For the cells, and for what is posted or spilled.
    leases: [Lease; 2],
}

/// The states of a level that have mass, about in the order of their homes under the salt.
pub(super) struct Snapshot<S> {
    pub(super) states: Vec<(S, f64)>,
    pub(super) salt: u64,
    _lease: Lease,
}

/// What a step has found.
#[derive(Clone, Copy)]
pub(super) struct Decided {
    /// What fails by it, and what works.
    pub(super) ends: [ExtendedFloat; 2],
    /// Those of the level before.
    pub(super) states: usize,
}

impl Decided {
    const NOTHING: Self = Self { ends: [ExtendedFloat::ZERO; 2], states: 0 };

    fn add(&mut self, ends: [ExtendedFloat; 2], states: usize) {
        self.ends = [self.ends[0] + ends[0], self.ends[1] + ends[1]];
        self.states += states;
    }
}

fn locked<T>(region: &Mutex<T>) -> MutexGuard<'_, T> {
    region.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<S: State> Masses<S, f64> {
    pub(super) fn snapshot(&mut self, meter: &mut Meter) -> Result<Snapshot<S>, Stop> {
        let (now, salt) = (self.now & 1, self.homes.salt);
        let taken: usize = self.regions().map(|region| region.taken).sum();
        let mut lease = meter.lease(taken * size_of::<(S, f64)>())?;
        let mut states = pages::reserved(taken)?;
        let mut stretch = [(S::NONE, 0.0); STRETCH];
        for cells in self.regions().flat_map(|region| region.cells.chunks(STRETCH)) {
            meter.tick(STRETCH / 4)?;
            let mut count = 0;
            for &(state, masses) in cells {
                stretch[count % STRETCH] = (state, masses[now]);
                count += usize::from(!masses[now].is_zero());
            }
            states.extend_from_slice(&stretch[..count]);
        }
        states.shrink_to_fit();
        lease.resize(size_of_val(&states[..]))?;
        Ok(Snapshot { states, salt, _lease: lease })
    }

    pub(super) fn from_snapshot(level: &Snapshot<S>, meter: &mut Meter) -> Result<Self, Stop> {
        Self::of(level.states.clone(), meter)
    }
}

impl<S: State, W: Weight> Masses<S, W> {
    /// The first level.
    pub(super) fn new(meter: &mut Meter) -> Result<Self, Stop> {
        Self::of(vec![(S::empty(), W::from_mass(ExtendedFloat::ONE))], meter)
    }

    fn of(spilled: Vec<(S, W)>, meter: &mut Meter) -> Result<Self, Stop> {
        let count = spilled.len();
        let mut masses = Self {
            leases: [meter.empty_lease(), meter.lease(size_of_val(&spilled[..]))?],
            regions: vec![Mutex::new(Region { cells: Vec::new(), taken: 0, spilled })],
            posts: Vec::new(),
            homes: Homes { salt: 1, bits: 0, size: 0 },
            now: 0,
            scratch: Scratch::new(),
        };
        masses.renew(count, meter).map(|()| masses)
    }

    fn regions(&mut self) -> impl Iterator<Item = &mut Region<S, W>> {
        self.regions.iter_mut().map(|own| own.get_mut().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn has_regions(&self) -> bool {
        self.regions.len() > 1
    }

    /// Goes to the next level, where the step's event does not occur and occurs with these shares.
    pub(super) fn advance<E: Sync>(
        &mut self,
        step: &Step<E>,
        shares: [W; 2],
        meter: &mut Meter,
    ) -> Result<Decided, Stop> {
        let decided = match &self.regions[..] {
            [only] => {
                let (homes, then) = (self.homes, self.now ^ 1);
                let add = |region: &mut Region<S, W>, moving: &[_]| region.add(moving, then, homes);
                Self::pass(
                    &mut locked(only),
                    self.now,
                    step,
                    shares,
                    &mut self.scratch,
                    add,
                    meter,
                )?
            }
            _ => self.advance_by_post(step, shares, meter)?,
        };
        self.now ^= 1;
        let cells = self.homes.size << self.homes.bits;
        let spilled = self.spilled();
        if spilled > 0 || CELLS_PER_STATE.1 * decided.states < cells && cells > STRETCH {
            self.leases[1].resize(self.leases[1].bytes() + spilled * size_of::<(S, W)>())?;
            // Many that are spilled are the same.
            let count = self.sizes().count() + spilled / 2;
            self.renew(count, meter)?;
        }
        Ok(decided)
    }

    /// Takes a region's masses one step on, and hands those that move to `send`.
    fn pass<E>(
        region: &mut Region<S, W>,
        now: usize,
        step: &Step<E>,
        shares: [W; 2],
        scratch: &mut Scratch<S, W>,
        mut send: impl FnMut(&mut Region<S, W>, &[(S, W)]),
        meter: &mut Meter,
    ) -> Result<Decided, Stop> {
        let mut decided = Decided::NOTHING;
        let vectors = Vectors::widest();
        for start in (0..region.cells.len()).step_by(STRETCH) {
            let stretch = (region.cells.len() - start).min(STRETCH);
            let cells = &mut region.cells[start..][..stretch];
            let passed = vectors.run(
                #[inline(always)]
                |_| scratch.pass(cells, now, step, shares),
            );
            send(region, &scratch.moving[..passed.moving]);
            decided.add(passed.ends.map(W::to_mass), passed.states);
            meter.tick((stretch / 4 + 2 * passed.states) * size_of::<S>().div_ceil(16))?;
        }
        Ok(decided)
    }

    /// The memory is booked first, since a region that was refused some would be done again.
    fn advance_by_post<E: Sync>(
        &mut self,
        step: &Step<E>,
        shares: [W; 2],
        meter: &mut Meter,
    ) -> Result<Decided, Stop> {
        let taken: usize = self.regions().map(|region| region.taken).sum();
        self.leases[1].resize(2 * taken * size_of::<(S, W)>())?;
        let Self { regions, posts, homes, now, .. } = &*self;
        let send = |scratch: &mut Box<Scratch<S, W>>, from: usize, meter: &mut Meter| {
            let post = &mut posts[from].write().unwrap_or_else(PoisonError::into_inner)[..];
            post.iter_mut().for_each(Vec::clear);
            let send = |_: &mut Region<S, W>, moving: &[(S, W)]| {
                moving.iter().for_each(|&item| post[homes.region(item.0)].push(item));
            };
            Self::pass(&mut locked(&regions[from]), *now, step, shares, scratch, send, meter)
        };
        let (found, stop) = map_in_order_after(0, regions.len(), meter, |_| Scratch::new(), send);
        stop.map_or(Ok(()), Err)?;
        let receive = |(): &mut (), to: usize, meter: &mut Meter| {
            let mut region = locked(&regions[to]);
            for post in posts {
                let post = post.read().unwrap_or_else(PoisonError::into_inner);
                region.add(&post[to], now ^ 1, *homes);
                meter.tick(post[to].len().div_ceil(STRETCH))?;
            }
            Ok(())
        };
        map_in_order_after(0, regions.len(), meter, |_| (), receive).1.map_or(Ok(()), Err)?;
        let mut all = Decided::NOTHING;
        found.into_iter().for_each(|own| all.add(own.ends, own.states));
        Ok(all)
    }

    fn spilled(&mut self) -> usize {
        self.regions().map(|region| region.spilled.len()).sum()
    }

    /// Moves the states that have mass, of which there are about so many, to a table of the right size.
    fn renew(&mut self, count: usize, meter: &mut Meter) -> Result<(), Stop> {
        let mut cells = CELLS_PER_STATE.0 * count + 8;
        loop {
            self.move_to(cells, meter)?;
            // A region may by chance get more than its share.
            if self.spilled() == 0 {
                return self.leases[1].resize(0);
            }
            cells += cells / 4;
        }
    }

    fn move_to(&mut self, cells: usize, meter: &mut Meter) -> Result<(), Stop> {
        self.posts.clear();
        let lease = meter.lease(cells.saturating_mul(size_of::<Cell<S, W>>()))?;
        let _old_lease = std::mem::replace(&mut self.leases[0], lease);
        let bits = (cells / LEAST_REGION).max(1).ilog2().min(MOST_REGION_BITS);
        let homes =
            Homes { salt: scatter(self.homes.salt) | 1, bits, size: cells.div_ceil(1 << bits) };
        let mut regions = Vec::new();
        for _ in 0..1 << bits {
            meter.tick(homes.size / 8)?;
            let mut cells = pages::reserved(homes.size)?;
            cells.resize(homes.size, (S::NONE, [W::ZERO; 2]));
            regions.push(Region { cells, taken: 0, spilled: Vec::new() });
        }
        let mut post: Post<S, W> = vec![Vec::new(); regions.len()];
        for old in std::mem::take(&mut self.regions) {
            let Region { cells, spilled, .. } =
                old.into_inner().unwrap_or_else(PoisonError::into_inner);
            let items = cells.iter().map(|cell| (cell.0, cell.1[self.now])).chain(spilled);
            for item in items.filter(|item| !item.1.is_zero()) {
                meter.tick(2)?;
                let to = homes.region(item.0);
                post[to].push(item);
                if post[to].len() == STRETCH {
                    regions[to].add(&post[to], self.now, homes);
                    post[to].clear();
                }
            }
        }
        regions.iter_mut().zip(&post).for_each(|(region, rest)| region.add(rest, self.now, homes));
        self.posts = regions.iter().map(|_| RwLock::new(vec![Vec::new(); regions.len()])).collect();
        self.regions = regions.into_iter().map(Mutex::new).collect();
        self.homes = homes;
        Ok(())
    }

    fn masses(&mut self) -> impl Iterator<Item = &mut W> {
        let now = self.now & 1;
        self.regions().flat_map(|region| &mut region.cells).map(move |cell| &mut cell.1[now])
    }

    fn sizes(&mut self) -> impl Iterator<Item = f64> {
        self.masses().filter(|mass| !mass.is_zero()).map(|mass| mass.size())
    }

    /// Keeps about `wanted` states, by a threshold from a sample, and says whether it dropped any. The
    /// table's order is as good as random.
    pub(super) fn keep_likeliest(
        &mut self,
        wanted: usize,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        meter.tick((self.homes.size << self.homes.bits) / 4)?;
        let count = self.sizes().count();
        if count <= wanted {
            return Ok(false);
        }
        let mut sample: Vec<f64> = self.sizes().take(SAMPLE).collect();
        let rank = (sample.len() as f64 * wanted as f64 / count as f64) as usize;
        let least = *sample.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1;
        let mut kept = 0;
        self.masses().for_each(|mass| {
            let is_kept = mass.size() > least || mass.size() == least && kept < wanted;
            kept += usize::from(is_kept && !mass.is_zero());
            *mass = mass.only_if(is_kept);
        });
        Ok(true)
    }
}

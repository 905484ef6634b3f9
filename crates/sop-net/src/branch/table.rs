//! The weight of each state of a branch.

use sop_core::{Lease, Meter, Stop, support::pages::prefetch};

use super::{
    shape::{Leaf, Shape},
    state::State,
    weights::Arithmetic,
};

/// The index has at least so many cells for each state.
const CELLS_PER_STATE: usize = 2;
/// So many states are in the processor's own cache.
const IN_CACHE: usize = 1 << 11;

#[derive(Clone, Copy, PartialEq)]
struct Cell {
    print: u32,
    position: u32,
}

impl Cell {
    const FREE: Self = Self { print: 0, position: u32::MAX };
}

pub(super) struct Table<S, W> {
    /// Only a leaf has a state twice.
    pub(super) entries: Vec<(S, W)>,
    pub(super) lease: Lease,
}

/// A table in the making, with its states in the order in which they came.
pub(super) struct Sums<S, W> {
    pub(super) entries: Vec<(S, W)>,
    /// Open addressing, by hand so that cells can be fetched ahead.
    index: Vec<Cell>,
    /// Those of a batch.
    prints: Vec<u32>,
    /// The most that a state and its weight have had on the heap.
    heap_size: usize,
}

/// The states of a leaf, each with the value of its event.
pub(super) fn cases<S: State>(leaf: Leaf, shape: &Shape) -> Vec<(S, bool)> {
    let state = |failed, connects| S::of_leaf(leaf, shape, failed, connects);
    let Leaf::Link { ends, .. } = leaf else {
        return vec![(state(1, false), false), (state(0, false), true)];
    };
    let [first, second] = ends.map(|end| u64::from(shape.is_fallible[end as usize]));
    let conditions = (0..4).filter(|failed| failed & !(first | second << 1) == 0);
    let both_values =
        |failed| [false, true].map(|works| (state(failed, works && failed == 0), works));
    conditions.flat_map(both_values).collect()
}

impl<S: State, W> Table<S, W> {
    /// One of a few states, which the plan's lease covers.
    pub(super) fn small(entries: Vec<(S, W)>, meter: &Meter) -> Self {
        Self { entries, lease: meter.empty_lease() }
    }

    /// The weight of failing and that of working, where the boundary is empty.
    pub(super) fn outcomes(self) -> [Option<W>; 2] {
        let mut outcomes = [None, None];
        for (state, weight) in self.entries {
            if let Some(outcome) = state.outcome() {
                outcomes[usize::from(outcome)] = Some(weight);
            }
        }
        outcomes
    }
}

impl<S, W> Default for Sums<S, W> {
    fn default() -> Self {
        Self { entries: Vec::new(), index: Vec::new(), prints: Vec::new(), heap_size: 0 }
    }
}

impl<S: State, W> Sums<S, W> {
    /// Makes room for so many more states, so that a look-up cannot find the index full.
    #[inline(always)]
    fn reserve(&mut self, more: usize) {
        if CELLS_PER_STATE * (self.entries.len() + more) > self.index.len() {
            self.grow(more);
        }
    }

    #[cold]
    fn grow(&mut self, more: usize) {
        let size = (CELLS_PER_STATE * (self.entries.len() + more)).next_power_of_two();
        let old = std::mem::replace(&mut self.index, vec![Cell::FREE; size]);
        for cell in old.into_iter().filter(|cell| *cell != Cell::FREE) {
            let at = self.probe(cell.print, |_| false);
            self.index[at] = cell;
        }
    }

    /// The first cell for a print that is free or holds the wanted position.
    #[inline(always)]
    fn probe(&self, print: u32, is_wanted: impl Fn(usize) -> bool) -> usize {
        let last = self.index.len() - 1;
        let mut at = print as usize & last;
        loop {
            let cell = self.index[at];
            if cell.position == Cell::FREE.position
                || cell.print == print && is_wanted(cell.position as usize)
            {
                return at;
            }
            at = (at + 1) & last;
        }
    }

    #[inline(always)]
    fn put<A: Arithmetic<Weight = W>>(
        &mut self,
        print: u32,
        state: S,
        weight: W,
        arithmetic: &mut A,
    ) -> usize {
        self.heap_size = self.heap_size.max(state.heap_size() + A::heap_size(&weight));
        let at = self.probe(print, |position| self.entries[position].0 == state);
        let cell = &mut self.index[at];
        match self.entries.get_mut(cell.position as usize) {
            Some((_, sum)) => arithmetic.add(sum, weight),
            None => {
                *cell = Cell { print, position: self.entries.len() as u32 };
                self.entries.push((state, weight));
            }
        }
        cell.position as usize
    }

    /// Gives the state's position.
    #[inline(always)]
    pub(super) fn add<A: Arithmetic<Weight = W>>(
        &mut self,
        state: S,
        weight: W,
        arithmetic: &mut A,
    ) -> usize {
        self.reserve(1);
        self.put(state.print() as u32, state, weight, arithmetic)
    }

    /// Adds those of a batch that are not void, each with the weight for its place in the batch. Their cells and
    /// then their entries are fetched together, so that the waits for memory overlap.
    #[inline(always)]
    pub(super) fn add_batch<A: Arithmetic<Weight = W>>(
        &mut self,
        batch: &mut Vec<S>,
        weight: impl Fn(usize, &mut A) -> W,
        arithmetic: &mut A,
    ) {
        self.reserve(batch.len());
        let last = self.index.len().wrapping_sub(1);
        let prints = &mut self.prints;
        prints.clear();
        prints.extend(batch.iter().map(|state| state.print() as u32));
        if self.entries.len() > IN_CACHE {
            prints.iter().for_each(|&print| prefetch(&self.index[print as usize & last]));
            for &print in &*prints {
                let position = self.index[print as usize & last].position as usize;
                let entry = &self.entries[position.min(self.entries.len() - 1)];
                prefetch(&entry.0);
                prefetch(&entry.1);
            }
        }
        for (place, state) in batch.drain(..).enumerate() {
            if !state.is_void() {
                let weight = weight(place, arithmetic);
                self.put(self.prints[place], state, weight, arithmetic);
            }
        }
    }

    #[inline(always)]
    pub(super) fn weight(&self, state: &S) -> Option<&W> {
        self.entries.first()?;
        let at = self.probe(state.print() as u32, |position| self.entries[position].0 == *state);
        self.entries.get(self.index[at].position as usize).map(|(_, weight)| weight)
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.index.fill(Cell::FREE);
    }

    /// The memory of a state, with its weight.
    pub(super) fn entry_size(&self) -> usize {
        size_of::<(S, W)>() + self.heap_size
    }

    pub(super) fn memory_size(&self) -> usize {
        self.entries.len() * self.entry_size() + size_of_val(&self.index[..])
    }

    /// # Errors
    /// [`Stop::Memory`] too, before positions run out.
    pub(super) fn book(&self, lease: &mut Lease) -> Result<(), Stop> {
        if self.entries.len() > u32::MAX as usize / 4 {
            return Err(Stop::Memory);
        }
        lease.resize(self.memory_size())
    }

    pub(super) fn into_table(self, mut lease: Lease) -> Result<Table<S, W>, Stop> {
        lease.resize(self.entries.len() * self.entry_size())?;
        Ok(Table { entries: self.entries, lease })
    }
}

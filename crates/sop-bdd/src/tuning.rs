//! Thresholds, gathered so that tests can shrink them and run the rare paths on tiny inputs.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// The nodes that a table first has room for.
    pub(crate) first_capacity: usize,
    /// The stored nodes at which the first collection runs.
    pub(crate) first_collection: usize,
    /// The same for automatic sifting.
    pub(crate) first_sifting: usize,
    /// The most entries of the computed cache, at 16 bytes each.
    pub(crate) largest_cache: usize,
    /// How deep conjunction recurses before it goes on with a stack of its own.
    pub(crate) recursion_depth: u32,
    /// In a store of so many nodes, a conjunction that takes more than so much work goes level by level.
    pub(crate) first_breadth: usize,
    pub(crate) most_depth_first: u64,
    /// A conjunction waits for its one use if it takes more than so many calls for each stored node.
    pub(crate) calls_to_defer: f64,
    /// Where conjunctions are combined, nothing is absorbed on the way. That is given up after so many calls for
    /// each node made so far.
    pub(crate) calls_to_give_up: f64,
    /// A diagram of so many nodes is first evaluated without exponents.
    pub(crate) first_plain_sweep: usize,
    /// The rival orders treat every formula as longer by this many literals, so a tiny one has no rivals.
    pub(crate) head_start: u64,
    /// Most lists are minimal, so absorption waits until a part has taken this much work, in
    /// multiples of its length with the head start.
    pub(crate) normalising_delay: u64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            first_capacity: 256,
            first_collection: 1 << 20,
            first_sifting: 1 << 13,
            largest_cache: 1 << 24,
            // Under 300 KiB of stack even without optimisation.
            recursion_depth: 512,
            first_breadth: 1 << 17,
            most_depth_first: 1 << 17,
            calls_to_defer: 1.0,
            calls_to_give_up: 16.0,
            first_plain_sweep: 1 << 10,
            head_start: 1 << 14,
            normalising_delay: 16,
        }
    }
}

#[cfg(test)]
impl Tuning {
    pub(crate) const TINY: Self = Self {
        first_capacity: 1,
        first_collection: 4,
        first_sifting: 6,
        largest_cache: 4,
        recursion_depth: 2,
        first_breadth: 0,
        most_depth_first: 3,
        calls_to_defer: 0.02,
        calls_to_give_up: 0.2,
        first_plain_sweep: 4,
        head_start: 0,
        normalising_delay: 0,
    };
}

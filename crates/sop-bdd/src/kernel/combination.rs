//! Any function of up to six BDDs, as one operation.
//!
//! The last few gates of a tree often have most of its nodes. Taken together, they make no BDD but the result's.

use std::hint::select_unpredictable;

use super::{Edge, Kernel, breadth::Call, hash};

const MOST_OPERANDS: usize = 6;
/// For each operand, the rows of a truth table in which it is true.
const ROWS: [u64; MOST_OPERANDS] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

/// The table depends on exactly those operands that are not constant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Combination {
    operands: [Edge; MOST_OPERANDS],
    table: u64,
}

/// The table for an operand that has a given value.
#[inline(always)]
fn cofactor(table: u64, place: usize, value: bool) -> u64 {
    let half = select_unpredictable(value, table >> (1 << place), table) & !ROWS[place];
    half | half << (1 << place)
}

impl Combination {
    /// The function that `table_of` gives from the truth table of each operand. `None` if they are too many.
    pub(crate) fn new(operands: &[Edge], table_of: impl FnOnce(&[u64]) -> u64) -> Option<Self> {
        let mut own = [Edge::TRUE; MOST_OPERANDS];
        own.get_mut(..operands.len())?.copy_from_slice(operands);
        Some(Self { operands: own, table: table_of(&ROWS[..operands.len()]) }.simplified())
    }

    pub(crate) fn has_room_for(count: usize) -> bool {
        count <= MOST_OPERANDS
    }

    /// Takes the constants into the table, and drops the operands that it then does not depend on.
    #[inline(always)]
    fn simplified(mut self) -> Self {
        for (place, &operand) in self.operands.iter().enumerate() {
            let given = cofactor(self.table, place, operand == Edge::TRUE);
            self.table = select_unpredictable(operand.is_constant(), given, self.table);
        }
        for (place, operand) in self.operands.iter_mut().enumerate() {
            let matters = (self.table ^ self.table >> (1 << place)) & !ROWS[place] != 0;
            *operand = select_unpredictable(matters, *operand, Edge::TRUE);
        }
        self
    }

    #[inline(always)]
    fn open_count(&self) -> u32 {
        self.operands.iter().map(|operand| u32::from(!operand.is_constant())).sum()
    }
}

impl Call for Combination {
    const WORK: usize = 2;

    #[inline(always)]
    fn operands(&self) -> &[Edge] {
        &self.operands
    }

    #[inline(always)]
    fn hash(&self) -> u64 {
        let [a, b, c, d, e, f] = self.operands.map(|operand| operand.0);
        let mixed = hash(a, b, c) ^ hash(d, e, f).rotate_left(31) ^ self.table;
        hash(mixed as u32, (mixed >> 32) as u32, 0)
    }

    #[inline(always)]
    fn halves(&self, level: u32, kernel: &Kernel) -> [Self; 2] {
        let [mut low, mut high] = [*self; 2];
        for (place, &operand) in self.operands.iter().enumerate() {
            (low.operands[place], high.operands[place]) = kernel.cofactors(operand, level);
        }
        let before = self.open_count();
        let simple = |half: Self| if half.open_count() < before { half.simplified() } else { half };
        [simple(low), simple(high)]
    }

    #[inline(always)]
    fn trivial(&self) -> (bool, Edge) {
        // With one operand or none, the first row says whether the result is that or its negation.
        let only = self.operands.iter().fold(Edge::TRUE, |most, &operand| most.max(operand));
        let is_negated = (self.table & 1 == 1) != only.is_constant();
        (self.open_count() <= 1, only.signed_like(Edge(is_negated.into())))
    }
}

//! The leaves of the search: the truth table of a formula of few variables, and its probability.
//!
//! The last levels of a tree hold nearly all its nodes. A table does their work 512 assignments at
//! a time. Variables 0 to 5 choose a bit, 6 to 8 a word of a line, and the others a line.

use super::{
    instructions::Isa,
    masses::Masses,
    packed::{Layout, bits},
};

/// The most variables that a table can have.
pub(super) const MOST_VARIABLES: u32 = 20;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line([u64; 8]);

/// For each set of the low six variables, the assignments in which all of them are true.
const ALL_TRUE: [u64; 64] = {
    let (mut table, mut pair) = ([0; 64], 0);
    while pair < 64 * 64 {
        let (set, assignment) = (pair / 64, pair % 64);
        table[set] |= ((assignment & set == set) as u64) << assignment;
        pair += 1;
    }
    table
};

/// The same for the next three variables, with a whole word for each assignment.
const WORDS_ALL_TRUE: [Line; 8] = {
    let (mut table, mut pair) = ([Line([0; 8]); 8], 0);
    while pair < 8 * 8 {
        table[pair / 8].0[pair % 8] = 0_u64.wrapping_sub(ALL_TRUE[pair / 8] >> (pair % 8) & 1);
        pair += 1;
    }
    table
};

/// The assignments of the low nine variables in which all of `set` are true.
#[inline(always)]
fn all_true(set: u64) -> [u64; 8] {
    let word = ALL_TRUE[set as usize % 64];
    let mut line = WORDS_ALL_TRUE[set as usize / 64 % 8].0;
    line.iter_mut().for_each(|lane| *lane &= word);
    line
}

#[inline(always)]
fn include(line: &mut Line, other: [u64; 8]) {
    line.0 = std::array::from_fn(|lane| line.0[lane] | other[lane]);
}

/// The probability of each assignment of three variables.
#[inline(always)]
fn eight_weights(weights: &[[f64; 2]]) -> [f64; 8] {
    std::array::from_fn(|row| {
        weights[0][!row & 1] * weights[1][!row >> 1 & 1] * weights[2][!row >> 2 & 1]
    })
}

/// The space that tables are built in.
pub(super) struct Table {
    lines: Vec<Line>,
    /// For each table of the lowest three variables, the probabilities that it is true and false.
    bytes: Box<[[f64; 2]; 256]>,
}

impl Table {
    pub(super) fn new() -> Self {
        Self { lines: Vec::new(), bytes: Box::new([[0.0; 2]; 256]) }
    }

    /// The probability of `rows`, whose literals together are `literals`.
    #[inline(always)]
    pub(super) fn solve(
        &mut self,
        isa: impl Isa,
        rows: &[u64],
        literals: u64,
        layout: &Layout,
    ) -> Masses {
        let variables = layout.variables_of(literals);
        // A variable that is not there is certainly false, so its half of the table weighs nothing.
        let mut weights = [[0.0, 1.0]; 1 + MOST_VARIABLES as usize];
        let mut ranks = [0; 64];
        for (rank, bit) in bits(variables).enumerate() {
            (weights[rank], ranks[bit]) = (layout.weights[bit], rank as u8);
        }
        self.lines.clear();
        self.lines.resize(1 << variables.count_ones().saturating_sub(9), Line([0; 8]));
        let packed = |bits: u64| isa.extract(bits, variables, &ranks);
        if layout.negated(literals) == 0 {
            self.fill_monotone(rows, packed);
        } else {
            self.fill(rows, |row| [packed(layout.plain(row)), packed(layout.negated(row))]);
        }
        self.weigh(isa, &weights)
    }

    /// Each product marks only its lowest line. Every line then passes its bits to those above it.
    #[inline(always)]
    fn fill_monotone(&mut self, rows: &[u64], packed: impl Fn(u64) -> u64) {
        for &row in rows {
            let set = packed(row);
            include(&mut self.lines[set as usize >> 9], all_true(set));
        }
        let mut stride = 1;
        if self.lines.len() >= 8 {
            // The first three variables at once, while their lines are in registers.
            for group in self.lines.as_chunks_mut::<8>().0 {
                let mut lines = *group;
                for (from, to) in [
                    (0, 1),
                    (2, 3),
                    (4, 5),
                    (6, 7),
                    (0, 2),
                    (1, 3),
                    (4, 6),
                    (5, 7),
                    (0, 4),
                    (1, 5),
                    (2, 6),
                    (3, 7),
                ] {
                    let lower = lines[from].0;
                    include(&mut lines[to], lower);
                }
                *group = lines;
            }
            stride = 8;
        }
        while stride < self.lines.len() {
            for pair in self.lines.chunks_exact_mut(2 * stride) {
                let (lower, upper) = pair.split_at_mut(stride);
                for (upper, lower) in upper.iter_mut().zip(lower) {
                    include(upper, lower.0);
                }
            }
            stride *= 2;
        }
    }

    /// Each product marks every line that agrees with it.
    #[inline(always)]
    fn fill(&mut self, rows: &[u64], packed: impl Fn(u64) -> [u64; 2]) {
        for &row in rows {
            let [plain, negated] = packed(row);
            // Clearing the negated variables moves an assignment down by their value.
            let (mut pattern, high) = ([0; 8], (negated >> 6) as usize % 8);
            let word = ALL_TRUE[(plain | negated) as usize % 64] >> (negated % 64);
            let (wanted, ruled_out) =
                (&WORDS_ALL_TRUE[plain as usize / 64 % 8].0, &WORDS_ALL_TRUE[high].0);
            for lane in 0..8 {
                pattern[lane] = word & wanted[lane] & ruled_out[7 - lane];
            }
            let (value, fixed) = (plain as usize >> 9, (plain | negated) as usize >> 9);
            for (index, line) in self.lines.iter_mut().enumerate() {
                let agrees = 0_u64.wrapping_sub(u64::from(index & fixed == value));
                include(line, pattern.map(|lane| lane & agrees));
            }
        }
    }

    /// Most words are all true, and only add their weight. The others are looked up byte by byte.
    #[inline(always)]
    fn weigh(
        &mut self,
        isa: impl Isa,
        weights: &[[f64; 2]; 1 + MOST_VARIABLES as usize],
    ) -> Masses {
        let [of_bit, of_byte, of_word, of_line] =
            [0, 3, 6, 9].map(|first| eight_weights(&weights[first..]));
        let nibbles = |first: usize| -> [[f64; 2]; 16] {
            let sum = |nibble: usize| {
                (0..4).fold(0.0, |sum, bit| {
                    sum + if nibble >> bit & 1 == 1 { of_bit[first + bit] } else { 0.0 }
                })
            };
            std::array::from_fn(|nibble| [sum(nibble), sum(!nibble)])
        };
        let low = nibbles(0);
        for (sixteen, high) in self.bytes.as_chunks_mut::<16>().0.iter_mut().zip(nibbles(4)) {
            *sixteen =
                std::array::from_fn(|nibble| [low[nibble][0] + high[0], low[nibble][1] + high[1]]);
        }
        let of_word_in_block: [f64; 64] =
            std::array::from_fn(|word| of_line[word / 8] * of_word[word % 8]);

        let (mut holds, mut fails) = (0.0, 0.0);
        for (number, block) in self.lines.chunks(8).enumerate() {
            let (mut full, mut others) = ([0.0; 8], 0_u64);
            for (index, line) in block.iter().enumerate() {
                others |= u64::from(isa.not_full(&line.0)) << (8 * index);
                for (full, word) in full.iter_mut().zip(line.0) {
                    *full += if word == u64::MAX { of_line[index % 8] } else { 0.0 };
                }
            }
            let mut sums = [[0.0; 2]; 8];
            for word in bits(others) {
                let weight = of_word_in_block[word];
                for (sum, byte) in sums.iter_mut().zip(block[word / 8].0[word % 8].to_le_bytes()) {
                    let sides = self.bytes[usize::from(byte)];
                    *sum = [sum[0] + weight * sides[0], sum[1] + weight * sides[1]];
                }
            }
            let (mut block_holds, mut block_fails) = (0.0, 0.0);
            for lane in 0..8 {
                block_holds += of_byte[lane] * sums[lane][0] + of_word[lane] * full[lane];
                block_fails += of_byte[lane] * sums[lane][1];
            }
            let weight = (0..self.lines.len().ilog2().saturating_sub(3) as usize)
                .fold(1.0, |weight, rank| weight * weights[12 + rank][!number >> rank & 1]);
            holds += weight * block_holds;
            fails += weight * block_fails;
        }
        Masses { holds, fails, unknown: 0.0 }
    }
}

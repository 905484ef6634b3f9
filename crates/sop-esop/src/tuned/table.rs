//! The leaves of the search: the truth table of a formula of few variables, and its probability.
//!
//! The last levels of a tree hold nearly all its nodes. A table does their work 512 assignments at
//! a time. Variables 0 to 5 choose a bit, 6 to 8 a word of a line, 9 to 11 a line of a block, and
//! the others a block.

use sop_core::support::collections::bits;

use super::{instructions::Isa, packed::Layout, split::Split};

/// The most variables of a table. A larger one is slower: it is mostly true, and outgrows the cache.
pub(super) const MOST_VARIABLES: u32 = 16;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Line(pub(super) [u64; 8]);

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
    for (word, other) in line.0.iter_mut().zip(other) {
        *word |= other;
    }
}

/// The probability of each assignment of three variables.
#[inline(always)]
fn eight_weights(weights: &[[f64; 2]]) -> [f64; 8] {
    let ([a, not_a], [b, not_b], [c, not_c]) = (weights[0], weights[1], weights[2]);
    let [w, x, y, z] = [not_a * not_b, a * not_b, not_a * b, a * b];
    [w * not_c, x * not_c, y * not_c, z * not_c, w * c, x * c, y * c, z * c]
}

#[inline(always)]
fn scaled(mut weights: [f64; 8], factor: f64) -> [f64; 8] {
    for weight in &mut weights {
        *weight *= factor;
    }
    weights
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

    /// Builds the table of `rows`, whose literals together are `literals`.
    #[inline(always)]
    pub(super) fn build(&mut self, isa: impl Isa, rows: &[u64], literals: u64, layout: &Layout) {
        let variables = layout.variables_of(literals);
        let mut ranks = [0; 64];
        for (rank, bit) in bits(variables).enumerate() {
            ranks[bit] = rank as u8;
        }
        self.lines.clear();
        self.lines.resize(8 << variables.count_ones().saturating_sub(12), Line([0; 8]));
        let packed = |bits: u64| isa.extract(bits, variables, &ranks);
        if layout.negated(literals) == 0 {
            self.fill_monotone(rows, packed);
        } else {
            self.fill(rows, |row| [packed(layout.plain(row)), packed(layout.negated(row))]);
        }
    }

    #[inline(always)]
    pub(super) fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// The probability of the table that was built for these literals.
    #[inline(always)]
    pub(super) fn probability(&mut self, isa: impl Isa, literals: u64, layout: &Layout) -> Split {
        // A variable that is not there is certainly false, so its half of the table weighs nothing.
        let mut weights = [[0.0, 1.0]; MOST_VARIABLES as usize];
        for (weight, bit) in weights.iter_mut().zip(bits(layout.variables_of(literals))) {
            *weight = layout.weights[bit];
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
        for stride in (0..self.lines.len().ilog2()).map(|rank| 1 << rank) {
            // Counting through the upper lines alone keeps this one flat loop of whole vectors.
            let mut upper = stride;
            while upper < self.lines.len() {
                let lower = self.lines[upper ^ stride].0;
                include(&mut self.lines[upper], lower);
                upper = (upper + 1) | stride;
            }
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
                for (word, lane) in line.0.iter_mut().zip(pattern) {
                    *word |= lane & agrees;
                }
            }
        }
    }

    /// Most words are all true, and only add their weight. The others are looked up byte by byte.
    #[inline(always)]
    fn weigh(&mut self, isa: impl Isa, weights: &[[f64; 2]; MOST_VARIABLES as usize]) -> Split {
        let (of_byte, of_word) = (eight_weights(&weights[3..]), eight_weights(&weights[6..]));
        let (of_line, of_block) = (eight_weights(&weights[9..]), eight_weights(&weights[12..]));
        self.tabulate_bytes(eight_weights(weights));
        let mut of_word_in_block = [[0.0; 8]; 8];
        for (line, weight) in of_word_in_block.iter_mut().zip(of_line) {
            *line = scaled(of_word, weight);
        }

        let (mut full, mut sums) = ([0.0; 8], [[0.0; 2]; 8]);
        for (number, block) in self.lines.as_chunks::<8>().0.iter().enumerate() {
            let block_weight = of_block[number % 8] * weights[15][!number >> 3 & 1];
            let (mut full_in_block, mut others) = ([0.0; 8], 0_u64);
            for (index, line) in block.iter().enumerate() {
                others |=
                    u64::from(isa.add_where_full(&line.0, of_line[index], &mut full_in_block))
                        << (8 * index);
            }
            for (sum, part) in full.iter_mut().zip(scaled(full_in_block, block_weight)) {
                *sum += part;
            }
            // Summing block by block keeps the chains of roundings short.
            let mut in_block = [[0.0; 2]; 8];
            for word in bits(others) {
                let weight = of_word_in_block[word / 8][word % 8];
                for (sum, byte) in
                    in_block.iter_mut().zip(block[word / 8].0[word % 8].to_le_bytes())
                {
                    let sides = self.bytes[usize::from(byte)];
                    *sum = [sum[0] + weight * sides[0], sum[1] + weight * sides[1]];
                }
            }
            for (sum, part) in sums.iter_mut().zip(in_block) {
                *sum = [sum[0] + block_weight * part[0], sum[1] + block_weight * part[1]];
            }
        }
        let (mut holds, mut fails) = (0.0, 0.0);
        for lane in 0..8 {
            holds += of_byte[lane] * sums[lane][0] + of_word[lane] * full[lane];
            fails += of_byte[lane] * sums[lane][1];
        }
        Split { holds, fails, unknown: 0.0 }
    }

    /// Doubles the table for each bit: its weight goes to the false side of the lower half, and to
    /// the true side of the upper.
    #[inline(always)]
    fn tabulate_bytes(&mut self, of_bit: [f64; 8]) {
        let [a, b, ..] = of_bit;
        let quads = self.bytes.as_flattened_mut().as_chunks_mut::<8>().0;
        quads[0] = [0.0, a + b, a, b, b, a, a + b, 0.0];
        for (round, weight) in of_bit.into_iter().skip(2).enumerate() {
            let (lower, upper) = quads.split_at_mut(1 << round);
            let (when_set, when_clear) = ([weight, 0.0], [0.0, weight]);
            for (lower, upper) in lower.iter_mut().zip(upper) {
                let old = *lower;
                for lane in 0..8 {
                    upper[lane] = old[lane] + when_set[lane % 2];
                }
                for lane in 0..8 {
                    lower[lane] = old[lane] + when_clear[lane % 2];
                }
            }
        }
    }
}

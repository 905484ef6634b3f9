//! The formula when a pivot is true: its products without it, and those others that they do not absorb.

use std::array;

use smallvec::SmallVec;
use sop_core::{Lit, Meter, Stop};

use super::{
    rows::{Rows, Run},
    variables::Variables,
};

/// Absorption is tested on so many words of products at a time.
const WORDS: usize = 4;
const BLOCK: usize = 64 * WORDS;
/// So many literals of the shortened products, against one block, are a unit of work.
const TESTS_PER_WORK: usize = 2;

/// A set of the products of one block.
type Column = [u64; WORDS];

/// Either one of some independent literals holds, or `rows` does.
pub(super) struct Branch {
    /// `None` if the branch is true whatever they are.
    pub(super) units: Option<SmallVec<[Lit; 8]>>,
    pub(super) rows: Rows,
}

/// Tables by literal, which are all empty between calls.
pub(super) struct Brancher {
    is_unit: Vec<bool>,
    columns: Vec<Column>,
}

impl Brancher {
    pub(super) fn new(var_count: usize) -> Self {
        Self { is_unit: vec![false; 2 * var_count], columns: vec![[0; WORDS]; 2 * var_count] }
    }

    /// `rows` given `literal`, where `others` are its products without that variable.
    pub(super) fn given(
        &mut self,
        literal: Lit,
        rows: &Rows,
        others: &Rows,
        variables: &Variables,
        meter: &mut Meter,
    ) -> Result<Branch, Stop> {
        let mut shortened = Rows::with_capacity(rows.literals().len() - others.literals().len());
        for run in rows.runs() {
            if run.length > 1 {
                shortened.append_shortened(run, literal);
            } else if run.literals.contains(&literal) {
                return Ok(Branch { units: None, rows: Rows::default() });
            }
        }
        // Once its supersets are gone, a pure unit product is independent of the rest.
        let singles = shortened
            .runs()
            .next()
            .filter(|run| run.length == 1)
            .map_or(&[][..], |run| run.literals);
        let mut units = SmallVec::new();
        for &unit in singles.iter().filter(|&&unit| variables.is_pure(unit)) {
            if !std::mem::replace(&mut self.is_unit[unit.index()], true) {
                units.push(unit);
            }
        }
        let [kept, others] = [&shortened, others].map(|rows| self.without_units(rows));
        singles.iter().for_each(|unit| self.is_unit[unit.index()] = false);
        Ok(Branch { units: Some(units), rows: self.merged(&kept, &others, meter)? })
    }

    fn without_units(&self, rows: &Rows) -> Rows {
        let is_unit = &self.is_unit[..];
        rows.filtered(
            #[inline(always)]
            |product| {
                !product.iter().fold(false, |found, literal| found | is_unit[literal.index()])
            },
        )
    }

    /// All of `shortened`, and those of `others` that contain no shorter one of them.
    fn merged(&mut self, shortened: &Rows, others: &Rows, meter: &mut Meter) -> Result<Rows, Stop> {
        let mut merged = Rows::with_capacity(shortened.literals().len() + others.literals().len());
        let mut to_come = shortened.runs().peekable();
        for run in others.runs() {
            while let Some(earlier) = to_come.next_if(|earlier| earlier.length <= run.length) {
                merged.append(earlier);
            }
            let shorter = || shortened.runs().take_while(|other| other.length < run.length);
            let tests: usize = shorter().map(|other| other.literals.len()).sum();
            if tests == 0 {
                merged.append(run);
                continue;
            }
            for literals in run.literals.chunks(BLOCK * run.length) {
                meter.tick(tests / TESTS_PER_WORK)?;
                let block = Run { literals, ..run };
                let absorbed = self.absorbed(block, shorter());
                let mut position = 0;
                merged.append_where(
                    block,
                    #[inline(always)]
                    |_| {
                        position += 1;
                        absorbed[(position - 1) / 64 % WORDS] >> ((position - 1) % 64) & 1 == 0
                    },
                );
            }
        }
        to_come.for_each(|run| merged.append(run));
        Ok(merged)
    }

    /// The products of a block that contain one of `absorbers`.
    fn absorbed<'a>(&mut self, block: Run<'_>, absorbers: impl Iterator<Item = Run<'a>>) -> Column {
        let columns = &mut self.columns[..];
        let mut position = 0;
        block.for_each(
            #[inline(always)]
            |product| {
                for literal in product {
                    columns[literal.index()][position / 64 % WORDS] |= 1 << (position % 64);
                }
                position += 1;
            },
        );
        let mut absorbed = [0; WORDS];
        for run in absorbers {
            run.for_each(
                #[inline(always)]
                |product| {
                    let mut with_all = [u64::MAX; WORDS];
                    for literal in product {
                        with_all =
                            array::from_fn(|word| with_all[word] & columns[literal.index()][word]);
                    }
                    absorbed = array::from_fn(|word| absorbed[word] | with_all[word]);
                },
            );
        }
        block.literals.iter().for_each(|literal| columns[literal.index()] = [0; WORDS]);
        absorbed
    }
}

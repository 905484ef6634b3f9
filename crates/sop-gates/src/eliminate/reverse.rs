//! Elimination in reverse, which gives one case's probability given each value of each input.
//!
//! The forward pass gives each join the table of all factors *inside* it. The reverse pass gives it that of all
//! factors *outside*: its parent's, joined with its sibling's inside. That is a join like any other, and outside
//! an input's own factor it leaves the two conditional probabilities.
//!
//! Where the inside tables are too many to keep, only checkpoints stay, and the rest are made again from those.

use sop_core::{Lease, Meter, Stop, staged::Conditionals, support::double::DoubleFloat};

use super::{
    cases::Summand,
    contract::{Algebra, Contraction, Table, book, by_value},
    factors::{Factor, Factors},
    join::{Axis, Join},
    plan::Shape,
};

/// Two nodes with their small tables.
const BYTES_PER_FACTOR: usize = 512;

/// The sums of one side of the function.
pub(super) struct Reverse<'a> {
    /// By input, and by its value.
    pub(super) weights: &'a [[DoubleFloat; 2]],
    pub(super) side: bool,
    /// Tables of so many entries in all are kept without a checkpoint.
    pub(super) kept_entries: usize,
}

struct Doubles {
    numbers: Vec<DoubleFloat>,
    _lease: Option<Lease>,
}

struct Doubling<'a>(&'a [[DoubleFloat; 2]]);

impl Algebra for Doubling<'_> {
    type Entries = Doubles;

    fn input(&mut self, input: u32) -> Doubles {
        Doubles { numbers: self.0[input as usize].into(), _lease: None }
    }

    fn constants(&mut self, values: &[bool]) -> Doubles {
        let numbers = values.iter().map(|&value| f64::from(value).into()).collect();
        Doubles { numbers, _lease: None }
    }

    fn join(
        &mut self,
        join: &Join,
        [a, b]: [&Doubles; 2],
        meter: &mut Meter,
    ) -> Result<Doubles, Stop> {
        let _lease = book::<DoubleFloat>(join, meter)?;
        Ok(Doubles { numbers: join.run_plain([&a.numbers, &b.numbers], meter)?.0, _lease })
    }
}

#[derive(Clone, Copy)]
enum Source {
    Factor(Factor),
    Join([usize; 2]),
}

/// Its parts come before it.
struct Node {
    source: Source,
    inside: Option<Table<Doubles>>,
    input_count: usize,
    is_checkpoint: bool,
    /// The entries that are held for it and below it, down to the checkpoints.
    held: usize,
}

struct Passes<'a> {
    contraction: Contraction<'a, Doubling<'a>>,
    nodes: Vec<Node>,
    /// The entries that may be held below one node. It grows with the checkpoints, so that both take about the
    /// root of what all tables would.
    most_held: usize,
}

impl Summand for Reverse<'_> {
    type Sum = Conditionals;

    fn zero(&self) -> Conditionals {
        Conditionals::constant(DoubleFloat::ZERO, self.weights.len())
    }

    fn add(total: &mut Conditionals, other: &Conditionals) {
        total.add(other);
    }

    fn of_case(
        &self,
        factors: &Factors,
        shape: &Shape,
        meter: &mut Meter,
    ) -> Result<Conditionals, Stop> {
        let root_value = self.side != factors.is_negated;
        if factors.root.is_none() && root_value {
            return Ok(self.zero());
        }
        let _lease = meter.lease(BYTES_PER_FACTOR * factors.items.len())?;
        let contraction = Contraction { factors, algebra: &mut Doubling(self.weights), meter };
        let mut passes = Passes { contraction, nodes: Vec::new(), most_held: self.kept_entries };
        let join = |passes: &mut Passes<'_>, a, b| passes.add(Source::Join([a, b]));
        let Some(root) = shape.fold(&mut passes, Passes::add_leaf, join)? else {
            let certain = Conditionals::constant(DoubleFloat::ONE, self.weights.len());
            return Ok(certain.together_with(&factors.known, self.weights));
        };
        let whole =
            by_value(factors, &passes.take_inside(root)?.entries.numbers, DoubleFloat::ZERO);
        let mut sums = Conditionals::constant(whole[usize::from(self.side)], self.weights.len());

        let axis = |index| Axis { index, count: 1, holds_gate: false };
        let is_wanted =
            if factors.root.is_some() { &[!root_value, root_value][..] } else { &[true] };
        let entries = passes.contraction.algebra.constants(is_wanted);
        let outside = Table { axes: factors.root.map(axis).into_iter().collect(), entries };
        passes.descend(root, outside, &mut sums.given)?;
        Ok(sums.together_with(&factors.known, self.weights))
    }
}

impl Passes<'_> {
    fn add_leaf(&mut self, leaf: usize) -> Result<Option<usize>, Stop> {
        let mut joined = None;
        for factor in self.contraction.factors.of_leaf(leaf) {
            let own = self.add(Source::Factor(factor))?;
            joined = Some(joined.map_or(Ok(own), |before| self.add(Source::Join([before, own])))?);
        }
        Ok(joined)
    }

    /// One step of the forward pass.
    fn add(&mut self, source: Source) -> Result<usize, Stop> {
        let inside = self.made_from(source)?;
        let size = inside.entries.numbers.len();
        let (input_count, below) = match source {
            Source::Factor(factor) => (matches!(factor, Factor::Input(..)).into(), 0),
            Source::Join(parts) => {
                let [a, b] = parts.map(|part| &self.nodes[part]);
                (a.input_count + b.input_count, a.held + b.held)
            }
        };
        let is_checkpoint = below > self.most_held;
        if is_checkpoint {
            self.most_held += size;
            for node in self.below(source, |node| !node.is_checkpoint) {
                self.nodes[node].inside = None;
            }
        }
        let held = if is_checkpoint { 0 } else { below + size };
        self.nodes.push(Node { source, inside: Some(inside), input_count, is_checkpoint, held });
        Ok(self.nodes.len() - 1)
    }

    /// The nodes that `source` reaches through those that are wanted, parts last.
    fn below(&self, source: Source, is_wanted: impl Fn(&Node) -> bool) -> Vec<usize> {
        let parts = |source| if let Source::Join(parts) = source { Some(parts) } else { None };
        let wanted = |source| {
            parts(source).into_iter().flatten().filter(|&part| is_wanted(&self.nodes[part]))
        };
        let mut found: Vec<usize> = wanted(source).collect();
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            found.extend(wanted(self.nodes[node].source));
            next += 1;
        }
        found
    }

    fn made_from(&mut self, source: Source) -> Result<Table<Doubles>, Stop> {
        match source {
            Source::Factor(factor) => Ok(self.contraction.table(factor)),
            Source::Join(parts) => {
                let [a, b] =
                    parts.map(|part| self.nodes[part].inside.as_ref().expect("parts go first"));
                self.contraction.join(a, b)
            }
        }
    }

    /// If the table is gone, it is made again with all those down to the next checkpoints.
    fn take_inside(&mut self, node: usize) -> Result<Table<Doubles>, Stop> {
        if let Some(inside) = self.nodes[node].inside.take() {
            return Ok(inside);
        }
        let source = self.nodes[node].source;
        for missing in self.below(source, |node| node.inside.is_none()).into_iter().rev() {
            self.nodes[missing].inside = Some(self.made_from(self.nodes[missing].source)?);
        }
        self.made_from(source)
    }

    /// The reverse pass.
    fn descend(
        &mut self,
        root: usize,
        outside: Table<Doubles>,
        given: &mut [[DoubleFloat; 2]],
    ) -> Result<(), Stop> {
        let mut pending = vec![(root, outside)];
        while let Some((node, outside)) = pending.pop() {
            let mut parts = match self.nodes[node].source {
                Source::Join(parts) => parts,
                Source::Factor(Factor::Input(_, input)) => {
                    given[input as usize].copy_from_slice(&outside.entries.numbers);
                    continue;
                }
                Source::Factor(_) => continue,
            };
            // The side branch is finished first, so that few tables wait.
            parts.sort_by_key(|&part| usize::MAX - self.nodes[part].input_count);
            for (part, sibling) in [(parts[0], parts[1]), (parts[1], parts[0])] {
                if self.nodes[part].input_count > 0 {
                    let inside = self.take_inside(sibling)?;
                    pending.push((part, self.contraction.join(&outside, &inside)?));
                }
                self.nodes[sibling].inside = None;
            }
        }
        Ok(())
    }
}

//! Folding a fault tree into sheets that each fit a page. A transfer symbol stands for what is on another sheet.

use std::collections::{HashMap, VecDeque};

use soprel::tree::{Entry, LogicNode, Uses};

/// What fits the width and the height of a page at a size that can be read.
const MOST_LEAVES: usize = 8;
const MOST_LEVELS: usize = 4;
/// With about 15 KB each, and some gates to solve.
pub(super) const MOST_SHEETS: usize = 100;

/// What a box of the drawing stands for.
#[derive(Clone, Copy)]
pub(super) struct Term<'a> {
    /// The event, or else the gate that the formula lies within.
    pub(super) entry: Entry<'a>,
    pub(super) is_named: bool,
    /// None for a basic event or a house event.
    pub(super) formula: Option<LogicNode<'a>>,
    /// Of a gate that goes on from another sheet: the inputs that are drawn already.
    pub(super) skipped: usize,
    /// Tells terms without a name apart.
    serial: usize,
}

pub(super) struct Node<'a> {
    pub(super) term: Term<'a>,
    pub(super) parent: Option<usize>,
    pub(super) level: usize,
    pub(super) is_unfolded: bool,
}

pub(super) struct Sheets<'a, 'u> {
    uses: &'u Uses<'a>,
    /// In each, a node comes after its parent.
    pub(super) sheets: Vec<Vec<Node<'a>>>,
    /// The sheet on which each gate is unfolded.
    homes: HashMap<(Entry<'a>, usize), usize>,
    serials: usize,
    /// Whether some gate is unfolded on none.
    pub(super) is_cut_short: bool,
}

impl<'a> Term<'a> {
    fn named(entry: Entry<'a>) -> Self {
        Self {
            entry,
            is_named: true,
            formula: entry.logic().map(|own| own.root()),
            skipped: 0,
            serial: 0,
        }
    }

    /// A gate may be just another event, which is then its one input.
    fn inputs(self) -> impl Iterator<Item = LogicNode<'a>> {
        let all = self
            .formula
            .into_iter()
            .flat_map(|node| node.arguments().chain(node.event().map(|_| node)));
        all.skip(self.skipped)
    }

    pub(super) fn input_count(self) -> usize {
        self.inputs().count()
    }

    fn key(self) -> (Entry<'a>, usize) {
        (self.entry, self.serial)
    }
}

impl<'a, 'u> Sheets<'a, 'u> {
    /// The tops come first, and then the gates below them, level by level.
    pub(super) fn of(tops: &[Entry<'a>], uses: &'u Uses<'a>) -> Self {
        let mut all = Self {
            uses,
            sheets: Vec::new(),
            homes: HashMap::new(),
            serials: 0,
            is_cut_short: false,
        };
        let mut waiting: VecDeque<Term<'a>> = tops.iter().copied().map(Term::named).collect();
        while let Some(root) = waiting.pop_front() {
            if all.home_of(root).is_some() {
                continue;
            } else if all.sheets.len() == MOST_SHEETS {
                all.is_cut_short = true;
                break;
            }
            let sheet = all.sheet(root);
            waiting.extend(
                sheet
                    .iter()
                    .filter(|own| !own.is_unfolded && own.term.input_count() > 0)
                    .map(|own| own.term),
            );
            all.sheets.push(sheet);
        }
        all
    }

    pub(super) fn home_of(&self, term: Term<'a>) -> Option<usize> {
        self.homes.get(&term.key()).copied()
    }

    fn sheet(&mut self, root: Term<'a>) -> Vec<Node<'a>> {
        let mut nodes = vec![Node { term: root, parent: None, level: 0, is_unfolded: false }];
        let (mut next, mut leaves) = (0, 1);
        while let Some(&Node { term, level, .. }) = nodes.get(next) {
            let count = term.input_count();
            let fits = count > 0 && leaves + count - 1 <= MOST_LEAVES && level + 1 < MOST_LEVELS;
            if next == 0 || fits && term.skipped == 0 && self.home_of(term).is_none() {
                self.homes.insert(term.key(), self.sheets.len());
                nodes[next].is_unfolded = true;
                let inputs = self.inputs_of(term, count);
                leaves += inputs.len().max(1) - 1;
                nodes.extend(inputs.into_iter().map(|term| Node {
                    term,
                    parent: Some(next),
                    level: level + 1,
                    is_unfolded: false,
                }));
            }
            next += 1;
        }
        nodes
    }

    /// Where they are too many, the last stands for all the rest.
    fn inputs_of(&mut self, gate: Term<'a>, count: usize) -> Vec<Term<'a>> {
        let shown = if count > MOST_LEAVES { MOST_LEAVES - 1 } else { count };
        let mut inputs = Vec::new();
        for node in gate.inputs().take(shown) {
            let event = node.event().and_then(|name| self.uses.event(gate.entry, name));
            let nested = Term {
                is_named: false,
                formula: Some(node),
                skipped: 0,
                serial: self.serial(),
                ..gate
            };
            inputs.push(event.map_or(nested, Term::named));
        }
        if shown < count {
            inputs.push(Term { skipped: gate.skipped + shown, serial: self.serial(), ..gate });
        }
        inputs
    }

    fn serial(&mut self) -> usize {
        self.serials += 1;
        self.serials
    }
}

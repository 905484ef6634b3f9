//! Recording the search as a circuit. Each of its results has a wire, on a stack of their own.

use hashbrown::HashTable;
use sop_core::{CircuitBuilder, Lit, Wire};

use super::fingerprint::Fingerprint;

/// Is told of each step of a search that leaves nothing out. The unit type records nothing.
#[allow(unused_variables)]
pub(super) trait Trace {
    /// The result for a formula of one product, or of none.
    fn product(&mut self, literals: Option<&[Lit]>) {}
    fn recall(&mut self, fingerprint: Fingerprint) {}
    fn remember(&mut self, fingerprint: Fingerprint) {}
    /// Sets aside that any of some literals holds, or with `None` what always does, for the job that is left next.
    fn set_aside(&mut self, any_of: Option<&[Lit]>) {}
    fn or(&mut self) {}
    fn or_with_aside(&mut self) {}
    fn choose_by_aside(&mut self) {}
    fn group(&mut self, literal: Lit, twins: impl Iterator<Item = Lit>) {}
    fn restore(&mut self) {}
    fn memory_size(&self) -> usize {
        0
    }
}

impl Trace for () {}

pub(super) struct Wiring<'a> {
    builder: &'a mut CircuitBuilder,
    /// By variable, which may stand for its twins too.
    inputs: Vec<Wire>,
    saved: Vec<(usize, Wire)>,
    aside: Vec<Wire>,
    results: Vec<Wire>,
    known: HashTable<(Fingerprint, Wire)>,
}

fn signed(wire: Wire, literal: Lit) -> Wire {
    if literal.is_negative() { !wire } else { wire }
}

fn wire_of(inputs: &[Wire], literal: Lit) -> Wire {
    signed(inputs[literal.var().index()], literal)
}

fn pop(stack: &mut Vec<Wire>) -> Wire {
    stack.pop().expect("each job finds what was left for it")
}

impl<'a> Wiring<'a> {
    pub(super) fn new(inputs: &[Wire], builder: &'a mut CircuitBuilder) -> Self {
        Self {
            builder,
            inputs: inputs.to_vec(),
            saved: Vec::new(),
            aside: Vec::new(),
            results: Vec::new(),
            known: HashTable::new(),
        }
    }

    pub(super) fn result(&mut self) -> Wire {
        pop(&mut self.results)
    }
}

impl Trace for Wiring<'_> {
    fn product(&mut self, literals: Option<&[Lit]>) {
        let all = |literals: &[Lit]| {
            self.builder.and(literals.iter().map(|&own| wire_of(&self.inputs, own)))
        };
        self.results.push(literals.map_or(Wire::FALSE, all));
    }

    fn recall(&mut self, fingerprint: Fingerprint) {
        let found = self.known.find(fingerprint.hash(), |entry| entry.0 == fingerprint);
        self.results.push(found.expect("it has what the cache has").1);
    }

    fn remember(&mut self, fingerprint: Fingerprint) {
        let entry = (fingerprint, self.results[self.results.len() - 1]);
        self.known.insert_unique(fingerprint.hash(), entry, |entry| entry.0.hash());
    }

    fn set_aside(&mut self, any_of: Option<&[Lit]>) {
        let any = |literals: &[Lit]| {
            self.builder.or(literals.iter().map(|&own| wire_of(&self.inputs, own)))
        };
        self.aside.push(any_of.map_or(Wire::TRUE, any));
    }

    fn or(&mut self) {
        let [second, first] = [(); 2].map(|()| pop(&mut self.results));
        self.results.push(!self.builder.both(!first, !second));
    }

    fn or_with_aside(&mut self) {
        self.results.push(pop(&mut self.aside));
        self.or();
    }

    fn choose_by_aside(&mut self) {
        let [otherwise, then] = [(); 2].map(|()| pop(&mut self.results));
        self.results.push(self.builder.decision(pop(&mut self.aside), then, otherwise));
    }

    fn group(&mut self, literal: Lit, twins: impl Iterator<Item = Lit>) {
        let var = literal.var().index();
        self.saved.push((var, self.inputs[var]));
        let any = self.builder.or(twins.chain([literal]).map(|own| wire_of(&self.inputs, own)));
        self.inputs[var] = signed(any, literal);
    }

    fn restore(&mut self) {
        let (var, wire) = self.saved.pop().expect("each group is restored once");
        self.inputs[var] = wire;
    }

    fn memory_size(&self) -> usize {
        self.builder.memory_size() + 2 * self.known.allocation_size()
    }
}

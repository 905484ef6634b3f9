//! Substitutions that take events out of cut sets. No formula does that, so they have no exact probability.
//!
//! The sets are never listed. A walk over their graph holds back the events that the substitutions name,
//! and puts what becomes of those at the end of each set. The result is a function, whose minimal sets
//! are found as those of any other.

use std::collections::BTreeSet;

use hashbrown::HashMap;
use sop_bdd::{CutSets, support::Family};
use sop_core::{Budget, Error, Lit, Meter, Stop, Var, support::collections::var_at};

use crate::{
    FaultTree, Top,
    graph::{Functions, Graph, Op, Ref},
    tree::Exchange,
};

/// An entry of the table of finished walks, in bytes.
const BYTES_PER_STATE: usize = 120;

/// The events of a set that the substitutions name.
type Held = BTreeSet<Var>;

struct Rewriter<'a> {
    tree: &'a FaultTree,
    hypotheses: Vec<Functions>,
    graph: Graph,
    inputs: HashMap<Var, Ref>,
}

impl FaultTree {
    fn originals(&self, functions: &Functions) -> BTreeSet<Var> {
        functions.inputs().map(|input| self.original(var_at(input as usize))).collect()
    }

    fn hypotheses(&self, meter: &mut Meter) -> Result<Vec<Functions>, Stop> {
        let functions = |own: &Exchange| self.graph.extract(&[own.hypothesis], |_| None, meter);
        self.exchanges.iter().map(functions).collect()
    }

    /// Whether a hypothesis holds when these events occur and no other.
    fn holds(&self, hypothesis: &Functions, events: &Held) -> bool {
        let occurs = |input: u32| {
            let event = self.original(var_at(input as usize));
            events.iter().any(|&own| self.original(own) == event)
        };
        hypothesis.roots[0].of(&hypothesis.graph.values(occurs))
    }
}

impl Top<'_> {
    /// Refuses a top whose cut sets some substitution could change.
    pub(crate) fn refuse_exchanges(self) -> Result<(), Error> {
        let tree = self.tree;
        if tree.exchanges.is_empty() {
            return Ok(());
        }
        let meter = &mut Meter::start(&Budget::new());
        let events = tree.originals(&self.functions(meter)?);
        for (exchange, hypothesis) in tree.exchanges.iter().zip(tree.hypotheses(meter)?) {
            if tree.holds(&hypothesis, &Held::new())
                || !tree.originals(&hypothesis).is_disjoint(&events)
            {
                return Err(Error::inexact_substitution(&exchange.name, &exchange.origin));
            }
        }
        Ok(())
    }

    /// The function whose minimal sets are these, after each substitution in turn.
    pub(crate) fn exchanged(self, sets: &CutSets, meter: &mut Meter) -> Result<Functions, Stop> {
        let tree = self.tree;
        let hypotheses = tree.hypotheses(meter)?;
        let mut named: BTreeSet<Var> =
            hypotheses.iter().flat_map(|own| tree.originals(own)).collect();
        named.extend(
            tree.exchanges.iter().flat_map(|own| &own.source).map(|&var| tree.original(var)),
        );
        let mut rewriter =
            Rewriter { tree, hypotheses, graph: Graph::new(), inputs: HashMap::new() };

        let family = sets.family();
        let whole = (family.root, Held::new());
        let mut done: HashMap<(u32, Held), Ref> = HashMap::new();
        let mut pending = vec![whole.clone()];
        let mut lease = meter.empty_lease();
        while let Some(state @ (position, held)) = pending.last() {
            meter.tick(16 + held.len())?;
            lease.resize(BYTES_PER_STATE * done.len())?;
            let node = match family.get(*position) {
                _ if done.contains_key(state) => done[state],
                None if *position == Family::NO_SET => Ref::FALSE,
                None => rewriter.end_of_set(held.clone(), meter)?,
                Some(split) => {
                    let var = split.literal.var();
                    let is_held =
                        !split.literal.is_negative() && named.contains(&tree.original(var));
                    let with =
                        (split.with, held.iter().copied().chain(is_held.then_some(var)).collect());
                    let without = (split.without, held.clone());
                    let (Some(&with), Some(&without)) = (done.get(&with), done.get(&without))
                    else {
                        pending.extend([with, without]);
                        continue;
                    };
                    let literal = if is_held { Ref::TRUE } else { rewriter.literal(split.literal) };
                    let with = rewriter.graph.push(Op::And, [literal, with]);
                    rewriter.graph.or([with, without])
                }
            };
            done.extend(pending.pop().map(|state| (state, node)));
        }
        rewriter.graph.extract(&[done[&whole]], |_| None, meter)
    }
}

impl Rewriter<'_> {
    fn literal(&mut self, literal: Lit) -> Ref {
        let input = || self.graph.push(Op::Input(literal.var().index() as u32), []);
        self.inputs.entry(literal.var()).or_insert_with(input).negated_if(literal.is_negative())
    }

    fn end_of_set(&mut self, mut events: Held, meter: &mut Meter) -> Result<Ref, Stop> {
        let tree = self.tree;
        for (exchange, hypothesis) in tree.exchanges.iter().zip(&self.hypotheses) {
            meter.tick(hypothesis.graph.size())?;
            if tree.holds(hypothesis, &events) {
                let is_source = |var| {
                    exchange.source.iter().any(|&own| tree.original(own) == tree.original(var))
                };
                events.retain(|&var| !is_source(var));
                events.extend(&exchange.target);
            }
        }
        let literals: Vec<Ref> = events.iter().map(|var| self.literal(var.positive())).collect();
        Ok(self.graph.push(Op::And, literals.into_iter().chain([Ref::TRUE])))
    }
}

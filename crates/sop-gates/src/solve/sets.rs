//! Minimal cut sets and prime implicants: those of each module, put in place of its variable.
//!
//! For cut sets, a module that holds when no event occurs is replaced by its negation. Every
//! variable then stands for something that takes an event to come about.

use hashbrown::HashMap;
use sop_bdd::{
    CutSets,
    support::{Allowance, Family, Minimality, Split},
};
use sop_core::{Lit, Meter, Stop, support::collections::var_at};

use super::methods;
use crate::{
    graph::{Functions, Op},
    modular::{Modular, Unit},
    priced::Priced,
    settings::Settings,
};

/// The families of a graph's modules. Their literals are on its nodes, as if those were variables.
struct Families<'a> {
    modular: &'a Modular,
    settings: &'a Settings,
    are_primes: bool,
    /// Each node's value when no event occurs.
    at_rest: Vec<bool>,
    constants: Vec<Option<bool>>,
    by_literal: HashMap<Lit, usize>,
    all: Vec<Family>,
    drops_negation: bool,
}

fn literal(node: usize, is_negative: bool) -> Lit {
    if is_negative { var_at(node).negative() } else { var_at(node).positive() }
}

/// The prime implicants of the one root of `functions`, or its minimal cut sets.
pub fn minimal_sets(
    functions: Functions,
    are_primes: bool,
    settings: &Settings,
    meter: &mut Meter,
) -> Result<CutSets, Stop> {
    let modular = &Modular::new(functions, settings, meter)?;
    let signs = modular.functions.signs(meter)?;
    let mut families = Families::new(modular, settings, are_primes);
    for module in modular.modules() {
        let at_rest = families.at_rest[module];
        families.add(
            Some(module),
            if are_primes { signs[module] } else { [!at_rest, at_rest] },
            meter,
        )?;
    }
    families.add(None, [true, false], meter)?;
    Ok(CutSets::new(families.joined(meter)?, families.drops_negation))
}

/// All minimal cut sets within an allowance, among others beyond it. A module is priced as its cheapest set.
pub fn cheap_sets(
    functions: &Functions,
    allowance: Allowance<'_>,
    settings: &Settings,
    meter: &mut Meter,
) -> Result<CutSets, Stop> {
    let cost_of = |op: Op| {
        if let Op::Input(input) = op {
            allowance.cost(var_at(input as usize).positive())
        } else {
            0
        }
    };
    let impossible =
        |node: usize| (cost_of(functions.graph.op(node)) > allowance.total).then_some(Err(false));
    let possible = functions.graph.extract(&functions.roots, impossible, meter)?;
    let modular = &Modular::new(possible, settings, meter)?;
    let graph = &modular.functions.graph;
    let mut costs: Vec<u32> = (0..graph.len()).map(|node| cost_of(graph.op(node))).collect();
    let mut families = Families::new(modular, settings, false);
    for module in modular.modules().map(Some).chain([None]) {
        families.add_cheap(module, &mut costs, allowance.total, meter)?;
    }
    // A negated event that is beyond the allowance still lowers the probability.
    Ok(CutSets::new(families.joined(meter)?, functions.has_negation(meter)?))
}

impl<'a> Families<'a> {
    fn new(modular: &'a Modular, settings: &'a Settings, are_primes: bool) -> Self {
        let at_rest = modular.functions.graph.values(|_| false);
        let constants = vec![None; at_rest.len()];
        Self {
            modular,
            settings,
            are_primes,
            at_rest,
            constants,
            by_literal: HashMap::new(),
            all: Vec::new(),
            drops_negation: false,
        }
    }

    /// Finds the sets within the allowance that change a module, or make the root true. `costs` is by node.
    fn add_cheap(
        &mut self,
        module: Option<usize>,
        costs: &mut [u32],
        allowance: u32,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let Unit { mut functions, leaves } =
            self.modular.unit(module, |leaf| self.constants[leaf], meter)?;
        let is_negated = module.is_some_and(|module| self.at_rest[module]);
        functions.roots[0] = functions.roots[0].negated_if(is_negated);
        let priced = Priced {
            function: functions,
            literals: leaves.iter().map(|&leaf| literal(leaf, self.at_rest[leaf])).collect(),
            costs: leaves.iter().map(|&leaf| costs[leaf]).collect(),
            allowance,
        };
        let family = methods::cheap_sets(&priced, self.settings, meter)?;
        if let Some(module) = module {
            costs[module] = family.cheapest(|literal| costs[literal.var().index()]);
            self.constants[module] = (family.root == Family::NO_SET).then_some(is_negated);
            self.by_literal.insert(literal(module, is_negated), self.all.len());
        }
        self.all.push(family);
        Ok(())
    }

    /// Finds the families of a module or of the root, and of its negation, as far as `wanted`.
    fn add(
        &mut self,
        module: Option<usize>,
        wanted: [bool; 2],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let Unit { functions, leaves } =
            self.modular.unit(module, |leaf| self.constants[leaf], meter)?;
        let diagrams = methods::diagrams(&functions, self.settings, meter)?;
        if let (Some(module), Some(value)) = (module, diagrams.as_constant()) {
            self.constants[module] = Some(value);
            return Ok(());
        }
        let signs = functions.signs(meter)?;
        let inputs = (0..functions.graph.len())
            .filter(|&node| matches!(functions.graph.op(node), Op::Input(_)));
        for is_negated in [false, true].into_iter().filter(|&sign| wanted[usize::from(sign)]) {
            let (mut literals, mut is_monotone) = (Vec::new(), true);
            for (input, &leaf) in inputs.clone().zip(&leaves) {
                let occurs =
                    |is_negative: bool| signs[input][usize::from(is_negative != is_negated)];
                let is_negative = if self.are_primes { !occurs(false) } else { self.at_rest[leaf] };
                is_monotone &= !occurs(!is_negative);
                literals.push(literal(leaf, is_negative));
            }
            let minimality = match (is_monotone, self.are_primes) {
                (true, _) => Minimality::Monotone,
                (false, true) => Minimality::OfLiterals,
                (false, false) => Minimality::OfTrueVariables,
            };
            self.drops_negation |=
                minimality == Minimality::OfTrueVariables && diagrams.as_constant().is_none();
            self.by_literal
                .extend(module.map(|module| (literal(module, is_negated), self.all.len())));
            self.all.push(diagrams.minimal_sets(is_negated, minimality, &literals, meter)?);
        }
        Ok(())
    }

    /// The root's family over the events.
    fn joined(&self, meter: &mut Meter) -> Result<Family, Stop> {
        /// The sets at a position of a family, each joined with each of `then`, and those of `rest`.
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        struct Job {
            family: usize,
            at: u32,
            then: u32,
            rest: u32,
        }
        meter.enter("joining the modules");
        let (mut joined, mut lease) = (Family::new(meter), meter.empty_lease());
        let mut done: HashMap<Job, u32> = HashMap::new();
        // A minimal family with the empty set has no other, so `rest` is empty there.
        let result = |done: &HashMap<Job, u32>, job: Job| match job.at {
            Family::NO_SET => Ok(job.rest),
            Family::EMPTY_SET => Ok(job.then),
            _ => done.get(&job).copied().ok_or(job),
        };
        let whole =
            |family: usize, then, rest| Job { family, at: self.all[family].root, then, rest };
        let root = whole(self.all.len() - 1, Family::EMPTY_SET, Family::NO_SET);
        let mut pending = vec![root];
        while let Some(&job) = pending.last() {
            meter.tick(8)?;
            let Some(split) = self.all[job.family].get(job.at).filter(|_| !done.contains_key(&job))
            else {
                pending.pop();
                continue;
            };
            let with = result(&done, Job { at: split.with, rest: Family::NO_SET, ..job });
            let halves =
                with.and_then(|with| Ok((with, result(&done, Job { at: split.without, ..job })?)));
            let outcome =
                match (halves, self.modular.functions.graph.op(split.literal.var().index())) {
                    (Err(first), _) => Err(first),
                    (Ok((with, without)), Op::Input(input)) => Ok(joined.push(
                        Split {
                            literal: split.literal.with_var(var_at(input as usize)),
                            without,
                            with,
                        },
                        meter,
                    )?),
                    (Ok((with, without)), _) => {
                        result(&done, whole(self.by_literal[&split.literal], with, without))
                    }
                };
            match outcome {
                Ok(position) => drop(done.insert(job, position)),
                Err(first) => pending.push(first),
            }
            lease.resize(33 * done.capacity())?;
        }
        joined.root = result(&done, root).unwrap_or(Family::NO_SET);
        Ok(joined)
    }
}

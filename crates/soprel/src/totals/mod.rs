//! The frequencies of a plant: sums over its sequences, with their importance measures and their uncertainty.
//!
//! A sum is linear, so each sequence is analysed once, and its figures go to every total that it is part of.

mod ranking;
mod result;

use std::collections::{BTreeMap, HashSet};

pub use ranking::TotalImportance;
pub use result::{Total, TotalOptions, Totals};
use sop_core::{Budget, Error, Meter, Probability, Solution, Stop, support::pages};
use sop_tree::{
    FaultTree,
    support::{Sampler, Summand},
};

use crate::{Engine, analysis::sample};

/// A summand with its frequency.
struct Term<'a> {
    summand: Summand<'a>,
    /// The position of its tree, if there are several.
    tree: Option<usize>,
    /// That of its top, or a lower bound on it.
    probability: f64,
    bounds: [f64; 2],
    stop: Option<Stop>,
}

/// The sums of the frequencies of all tops of some trees: by end state, by initiating event, and in all.
///
/// An end state is a group of consequences, or a consequence that is in none. A sequence that is in no end state stands for
/// itself, together with its namesakes in other event trees. To add up only some, choose those as the
/// [tops](crate::tree::BuildOptions::with_tops). Several trees are the models of one plant, whose events and parameters are
/// the same where their names are.
///
/// ```
/// use soprel::{Budget, TotalOptions, tree::{Branch, Instruction, Logic, Model}};
///
/// let path = |formula, end| Branch::sequence(end).after([Instruction::collect_formula(formula)]);
/// let fork = Branch::fork("cooling", [("works", path(!Logic::event("pump"), "safe")), ("fails", path("pump".into(), "damage"))]);
/// let mut model = Model::new();
/// model.add_basic_event("pump", 0.25).add_event_tree("response", fork);
/// model.add_initiating_event("trip", "response", Some(2.0.into()));
/// model.add_initiating_event("leak", "response", Some(0.5.into()));
///
/// let options = TotalOptions::new().with_importance(true);
/// let totals = soprel::totals([&model.build()?], &options, &Budget::new())?;
/// let damage = totals.end_states().iter().find(|own| own.name() == "damage").unwrap();
/// assert_eq!(damage.frequency()?, 0.625);
/// assert_eq!(damage.importance()[0].risk_achievement_worth(), 4.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// If the budget ends the work, the totals have [bounds](Total::bounds), or lack their measures or samples, and
/// [say so](Totals::stop).
///
/// # Errors
/// [`Error::MissingFrequency`]; [`Error::InvalidArgument`] where a sequence would count twice, or not at all; and those of
/// [`solve`](crate::solve), [`importance`](crate::importance) and [`uncertainty`](crate::uncertainty).
pub fn totals<'a>(
    trees: impl IntoIterator<Item = &'a FaultTree>,
    options: &TotalOptions,
    budget: &Budget,
) -> Result<Totals, Error> {
    let meter = &mut Meter::start(budget);
    let terms = terms(&trees.into_iter().collect::<Vec<_>>(), meter)?;
    let by_end_state = grouped(&terms, 0..terms.len(), |own| own.end_states.clone());
    let by_initiator = grouped(&terms, 0..terms.len(), |own| vec![own.initiator]);
    let end_state_count = by_end_state.len();
    let all = [("all", (0..terms.len()).collect())];
    let groups: Vec<(&str, Vec<usize>)> =
        by_end_state.into_iter().chain(by_initiator).chain(all).collect();

    let with_parts = |(name, members): &(&str, Vec<usize>)| {
        let initiators = grouped(&terms, members.iter().copied(), |own| vec![own.initiator]);
        let parts =
            initiators.into_iter().map(|(name, members)| sum(name, &members, &terms)).collect();
        Total { initiators: parts, ..sum(name, members, &terms) }
    };
    let mut totals: Vec<Total> = groups.iter().map(with_parts).collect();
    let mut totals_of = vec![Vec::new(); terms.len()];
    for (total, (_, members)) in groups.iter().enumerate() {
        members.iter().for_each(|&term| totals_of[term].push(total));
    }
    let mut analyse = || {
        terms.iter().find_map(|term| term.stop).map_or(Ok(()), Err)?;
        if options.needs_importance {
            ranking::add(&terms, &totals_of, &mut totals, meter)?;
        }
        add_samples(&terms, &totals_of, &mut totals, options, meter)
    };
    let stop = match analyse() {
        Err(Error::Stopped(stop)) => Some(stop),
        other => other.map(|()| None)?,
    };
    Ok(Totals { totals, end_state_count, stop })
}

fn terms<'a>(trees: &[&'a FaultTree], meter: &mut Meter) -> Result<Vec<Term<'a>>, Error> {
    let summands = trees.iter().map(|tree| tree.summands()).collect::<Result<Vec<_>, _>>()?;
    let mut seen = HashSet::new();
    for own in &summands {
        let names: HashSet<_> = own.iter().map(|own| (own.initiator, own.top.name())).collect();
        if !names.into_iter().all(|name| seen.insert(name)) {
            return Err(Error::InvalidArgument(
                "two models have the same sequence of the same initiating event, which a total would count twice",
            ));
        }
    }
    let engine = Engine::Auto.for_trees().unwrap_or_default();
    let mut terms = Vec::new();
    for (position, summands) in summands.into_iter().enumerate() {
        let tops: Vec<_> = summands.iter().map(|own| own.top).collect();
        let solve =
            |meter: &mut Meter| engine.solve_tops(trees[position], &tops, &meter.remaining(0));
        for (summand, found) in
            summands.into_iter().zip(meter.with_share(trees.len() - position, solve)?)
        {
            terms.push(Term::new(summand, (trees.len() > 1).then_some(position), found.solution()));
        }
    }
    Ok(terms)
}

impl<'a> Term<'a> {
    fn new(summand: Summand<'a>, tree: Option<usize>, solution: &Solution) -> Self {
        let ends = solution
            .exact()
            .map_or([solution.bounds().lower(), solution.bounds().upper()], |own| [own; 2]);
        Self {
            probability: ends[0].value(),
            bounds: ends.map(|end| summand.rate() * end.value()),
            stop: solution.exact().err(),
            summand,
            tree,
        }
    }
}

/// Some terms by each of their names, the greatest sum first.
fn grouped<'a>(
    terms: &[Term<'a>],
    members: impl Iterator<Item = usize>,
    names: impl Fn(&Summand<'a>) -> Vec<&'a str>,
) -> Vec<(&'a str, Vec<usize>)> {
    let mut groups = BTreeMap::<&str, Vec<usize>>::new();
    for term in members {
        names(&terms[term].summand)
            .into_iter()
            .for_each(|name| groups.entry(name).or_default().push(term));
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    // The bits of numbers from 0 up are in their order.
    groups.sort_by_cached_key(|(name, members)| {
        std::cmp::Reverse(sum(name, members, terms).bounds[1].to_bits())
    });
    groups
}

fn sum(name: &str, members: &[usize], terms: &[Term<'_>]) -> Total {
    Total {
        name: name.to_owned(),
        bounds: [0, 1]
            .map(|end| members.iter().fold(0.0, |sum, &term| sum + terms[term].bounds[end])),
        stop: members.iter().find_map(|&term| terms[term].stop),
        count: members.len(),
        initiators: Vec::new(),
        importance: Vec::new(),
        samples: Vec::new(),
        clamped: 0,
    }
}

/// `totals_of` has the totals that each term is part of.
fn add_samples(
    terms: &[Term<'_>],
    totals_of: &[Vec<usize>],
    totals: &mut [Total],
    options: &TotalOptions,
    meter: &mut Meter,
) -> Result<(), Error> {
    let draws = options.draws;
    let count = draws.count;
    if count == 0 {
        return Ok(());
    }
    let _lease = meter.lease(count.saturating_mul(totals.len() * size_of::<(f64, bool)>()))?;
    let mut sums: Vec<Vec<(f64, bool)>> =
        totals.iter().map(|_| pages::reserved(count)).collect::<Result<_, _>>()?;
    sums.iter_mut().for_each(|own| own.resize(count, (0.0, false)));
    for (Term { summand, tree, .. }, totals) in terms.iter().zip(totals_of) {
        let sampler =
            |is_wanted: &dyn Fn(usize) -> bool| Sampler::of_summand(summand, *tree, is_wanted);
        let (probabilities, is_clamped) = sample(summand.top, sampler, draws, meter)?;
        let mut of_rate = sampler(&|_| false);
        for (number, (probability, is_clamped)) in
            probabilities.into_iter().map(Probability::value).zip(is_clamped).enumerate()
        {
            meter.tick(16 + totals.len())?;
            of_rate.fill(draws.seed_of(number), &mut [])?;
            let (rate, is_rate_clamped) = of_rate.rate(summand)?;
            for &total in totals {
                let (sum, has_clamped) = &mut sums[total][number];
                *sum += rate * probability;
                *has_clamped |= is_clamped || is_rate_clamped;
            }
        }
    }
    for (total, own) in totals.iter_mut().zip(sums) {
        total.clamped = own.iter().filter(|(_, is_clamped)| *is_clamped).count();
        total.samples = own.into_iter().map(|(sum, _)| sum).collect();
        total.samples.sort_unstable_by(f64::total_cmp);
    }
    Ok(())
}

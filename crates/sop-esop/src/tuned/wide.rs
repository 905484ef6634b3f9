//! The search over formulas too wide for a word, on a stack of its own.
//!
//! Every node is simplified, split into independent parts and renumbered. That is slow, but there
//! are few such nodes beside those below them, and it is what brings a part down to 64 literals.

use std::borrow::Cow;

use sop_core::{
    Dnf, Lease, Lit, Meter, Stop, Var,
    schedule::Turn,
    support::{
        collections::{collect, var_at},
        precise::PreciseProbability,
        simplify::{Part, Simplified, fold_constants},
    },
};

use super::{packed::Packed, rules::Rules, split::Split, words::WordSearch};
use crate::{Method, Truncation, interval::Interval, published};

/// A formula whose variables are all uncertain, and its place in the search.
struct Piece<'a> {
    dnf: Cow<'a, Dnf>,
    weights: Cow<'a, [PreciseProbability]>,
    /// The probability of its branch.
    reach: f64,
    /// Its estimated share of the work.
    share: f64,
    is_simplified: bool,
    _lease: Lease,
}

/// The jobs are done last first. Each leaves one value, and the joining ones take two.
enum Job<'a> {
    Solve(Piece<'a>),
    /// The search of a piece that fits a word, and its share of the work.
    Words(Box<WordSearch>, f64),
    Known(Interval),
    /// The later value if this event occurs, and else the earlier.
    Choose(PreciseProbability),
    Or,
}

/// A search under way.
pub(super) struct Walk<'a> {
    jobs: Vec<Job<'a>>,
    values: Vec<Interval>,
    rules: Rules,
    nodes: u64,
    /// The estimated share of the work that is done.
    share_done: f64,
}

impl<'a> Walk<'a> {
    pub(super) fn new(
        dnf: Cow<'a, Dnf>,
        weights: Cow<'a, [PreciseProbability]>,
        rules: Rules,
        meter: &Meter,
    ) -> Self {
        let whole = Piece {
            dnf,
            weights,
            reach: 1.0,
            share: 1.0,
            is_simplified: false,
            _lease: meter.empty_lease(),
        };
        Self { jobs: vec![Job::Solve(whole)], values: Vec::new(), rules, nodes: 0, share_done: 0.0 }
    }

    pub(super) fn nodes(&self) -> u64 {
        self.nodes
    }

    /// What is known so far.
    pub(super) fn interval(&self) -> Interval {
        let mut values = self.values.clone();
        self.jobs.iter().rev().for_each(|job| job.leave_value(&mut values));
        values.pop().unwrap_or(Interval::UNKNOWN)
    }

    /// Goes on for one turn, and says whether all is done. A job that is stopped stays to be done.
    pub(super) fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<bool, Stop> {
        // A batch that is cut to fit the end of a turn would leave threads idle.
        let pause_at = meter.work().saturating_add(turn.work - turn.work / 4);
        let end = meter.work().saturating_add(turn.work);
        while let Some(job) = self.jobs.last_mut() {
            let next = match job {
                Job::Solve(_) | Job::Words(..) if meter.work() > pause_at => return Ok(false),
                Job::Solve(piece) => {
                    meter.set_fraction(self.share_done);
                    meter.tick(1)?;
                    let next = match piece.is_simplified {
                        true => piece.search(self.rules, &mut self.nodes, meter)?,
                        false => piece.simplify(meter)?,
                    };
                    if !next.iter().any(|job| matches!(job, Job::Solve(_) | Job::Words(..))) {
                        self.share_done += piece.share;
                    }
                    next
                }
                Job::Words(search, share) => {
                    let fraction = self.share_done + *share * search.share_done();
                    let turn = Turn { work: end - meter.work(), ..turn };
                    let Some((interval, nodes)) = search.advance(turn, fraction, meter)? else {
                        continue;
                    };
                    self.share_done += *share;
                    self.nodes += nodes;
                    vec![Job::Known(interval)]
                }
                _ => {
                    job.leave_value(&mut self.values);
                    Vec::new()
                }
            };
            self.jobs.pop();
            self.jobs.extend(next.into_iter().rev());
        }
        Ok(true)
    }
}

impl Job<'_> {
    /// Leaves what is known of its value without searching.
    fn leave_value(&self, values: &mut Vec<Interval>) {
        let mut join =
            |operation: &dyn Fn(PreciseProbability, PreciseProbability) -> PreciseProbability| {
                let operands = values.pop().zip(values.pop());
                operands
                    .map_or(Interval::UNKNOWN, |(later, earlier)| later.combine(earlier, operation))
            };
        let value = match self {
            Self::Solve(_) => Interval::UNKNOWN,
            Self::Words(search, _) => search.bounds(),
            Self::Known(value) => *value,
            Self::Choose(event) => join(&|later, earlier| event.choose(later, earlier)),
            Self::Or => join(&PreciseProbability::or),
        };
        values.push(value);
    }
}

impl Piece<'_> {
    fn child<'a>(
        &self,
        dnf: Dnf,
        weights: Vec<PreciseProbability>,
        [reach, share]: [f64; 2],
        is_simplified: bool,
        meter: &Meter,
    ) -> Result<Job<'a>, Stop> {
        Ok(Job::Solve(Piece {
            _lease: meter
                .lease(dnf.memory_size() + size_of_val(&weights[..]) + 2 * size_of::<Job>())?,
            dnf: Cow::Owned(dnf),
            weights: Cow::Owned(weights),
            reach: self.reach * reach,
            share: self.share * share,
            is_simplified,
        }))
    }

    /// The jobs, in order, that sum this piece's independent parts.
    fn simplify<'a>(&self, meter: &mut Meter) -> Result<Vec<Job<'a>>, Stop> {
        let mut simplified = Simplified::new(&self.dnf, meter)?;
        let _lease = meter.lease(size_of_val(&self.weights[..]))?;
        let mut weights = collect(self.weights.iter().copied(), meter)?;
        simplified.weigh_groups(&mut weights, meter)?;
        let mut jobs = vec![Job::Known(Interval::constant(simplified.is_true))];
        let total: usize = simplified.parts.iter().map(|part| part.dnf.len()).sum();
        for Part { dnf, leaders } in std::mem::take(&mut simplified.parts) {
            let weights = collect(leaders.iter().map(|leader| weights[leader.index()]), meter)?;
            let share = dnf.len() as f64 / total as f64;
            jobs.extend([
                self.child(dnf.into_owned(), weights, [1.0, share], true, meter)?,
                Job::Or,
            ]);
        }
        meter.enter("searching");
        Ok(jobs)
    }

    /// The jobs, in order, that solve a simplified piece.
    fn search<'a>(
        &self,
        rules: Rules,
        nodes: &mut u64,
        meter: &mut Meter,
    ) -> Result<Vec<Job<'a>>, Stop> {
        let signed = |literal: Lit| self.weights[literal.var().index()].signed_like(literal);
        let _lease = meter.lease(self.dnf.var_count() * (32 + size_of::<PreciseProbability>()))?;
        let census = Census::new(&self.dnf, meter)?;
        if census.units.len() < self.dnf.len()
            && let Some(packed) = Packed::new(
                &self.dnf,
                &self.weights,
                &census.occurrences,
                rules.tuning.word_literals,
                meter,
            )?
        {
            if packed.layout.variables > rules.precise_variables {
                return Ok(vec![Job::Words(
                    Box::new(WordSearch::new(packed, self.reach, rules)),
                    self.share,
                )]);
            }
            let whole = Truncation::Probability(0.0);
            let found =
                published::solve(Method::BitMatrix, &self.dnf, &self.weights, whole, meter)?;
            *nodes += found.size;
            return found.stop.map_or(Ok(vec![Job::Known(found.interval)]), Err);
        }

        *nodes += 1;
        if census.units.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Ok(vec![Job::Known(Interval::constant(true))]);
        } else if self.reach < rules.threshold {
            let probability = |product: &[Lit]| {
                product.iter().map(|&literal| signed(literal).rounded().value()).product()
            };
            let split = Split::of_unexplored(self.dnf.products().map(probability));
            return Ok(vec![Job::Known(Interval::Open(split.ends(0)))]);
        }
        if census.units.is_empty() {
            let pivot = census.pivot().positive();
            let event = signed(pivot);
            let when_false = self.assuming_false(&[pivot], !event, 0.5, meter)?;
            return Ok(vec![
                when_false,
                self.assuming_false(&[!pivot], event, 0.5, meter)?,
                Job::Choose(event),
            ]);
        }
        let any_unit = census
            .units
            .iter()
            .fold(PreciseProbability::constant(false), |any, &unit| any.or(signed(unit)));
        let rest = self.assuming_false(&census.units, !any_unit, 1.0, meter)?;
        Ok(vec![rest, Job::Known(Interval::constant(true)), Job::Choose(any_unit)])
    }

    /// The job for the branch, of probability `event`, in which all of `literals` are false.
    fn assuming_false<'a>(
        &self,
        literals: &[Lit],
        event: PreciseProbability,
        share: f64,
        meter: &mut Meter,
    ) -> Result<Job<'a>, Stop> {
        let mut weights = collect(self.weights.iter().copied(), meter)?;
        literals.iter().for_each(|literal| {
            weights[literal.var().index()] = PreciseProbability::constant(literal.is_negative())
        });
        let dnf = fold_constants(&self.dnf, &weights, meter)?.unwrap_or_default();
        weights.truncate(dnf.var_count());
        self.child(dnf, weights, [event.rounded().value(), share], false, meter)
    }
}

/// Counts of a formula's literals.
pub(super) struct Census {
    pub(super) occurrences: Vec<usize>,
    /// For each variable, the number of shortest products that have it.
    in_shortest: Vec<usize>,
    /// The literals of the unit products, sorted and each once.
    units: Vec<Lit>,
}

impl Census {
    pub(super) fn new(dnf: &Dnf, meter: &mut Meter) -> Result<Self, Stop> {
        let (mut occurrences, mut in_shortest) =
            (vec![0; 2 * dnf.var_count()], vec![0; dnf.var_count()]);
        let shortest = dnf.products().map(<[Lit]>::len).min().unwrap_or(0);
        let mut units = Vec::new();
        for product in dnf.products() {
            meter.tick(product.len())?;
            for literal in product {
                occurrences[literal.index()] += 1;
                in_shortest[literal.var().index()] += usize::from(product.len() == shortest);
            }
            if let [unit] = product {
                units.push(*unit);
            }
        }
        units.sort_unstable();
        units.dedup();
        Ok(Self { occurrences, in_shortest, units })
    }

    /// The most frequent variable in the shortest products, and then in all. Of several, the middle
    /// one: in a long, regular formula it is the likeliest to cut it in halves.
    pub(super) fn pivot(&self) -> Var {
        let score = |index: usize| {
            (self.in_shortest[index], self.occurrences[2 * index] + self.occurrences[2 * index + 1])
        };
        let best = (0..self.in_shortest.len()).map(score).max();
        let tied: Vec<usize> =
            (0..self.in_shortest.len()).filter(|&index| Some(score(index)) == best).collect();
        var_at(tied[tied.len() / 2])
    }
}

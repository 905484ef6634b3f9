//! The search for importance. Each node gives its probability under both values of every variable, so the
//! derivatives come up the tree with the values, and nothing is stored.

use sop_core::{
    Dnf, Lease, Meter, Probability, Stop,
    staged::Conditionals,
    support::{
        collections::bits, double::DoubleFloat, precise::PreciseProbability,
        simplify::fold_constants, threads::map_in_order_after,
    },
};

use super::{
    given::{Given, Number, TABLE_ROUNDINGS},
    instructions::{Isa, WithIsa},
    packed::{Assignment, Packed},
    rules::{Rules, Tuning},
    search::{List, Search},
    wide::Census,
};

/// The top is cut into cases for the threads until each has lost so many variables.
const VARIABLES_TO_LOSE: usize = 6;
/// A variable's weight, a product and a sum, and the same for a part.
const ROUNDINGS_PER_VARIABLE: u32 = 6;
/// The cases whose sums are held at a time.
const BATCH: usize = 256;

/// Some variables, each with its value.
type Case = Vec<(u32, bool)>;

/// A formula with no contradictory product, cut into cases that each fit a word.
pub(crate) struct Reverse<'a> {
    dnf: &'a Dnf,
    weights: &'a [PreciseProbability],
    tuning: Tuning,
    cases: Vec<Case>,
    lease: Lease,
}

impl<'a> Reverse<'a> {
    pub(crate) fn new(
        dnf: &'a Dnf,
        weights: &'a [PreciseProbability],
        tuning: Tuning,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        meter.enter("measuring importance");
        let mut reverse =
            Self { dnf, weights, tuning, cases: Vec::new(), lease: meter.empty_lease() };
        let most_variables =
            dnf.var_count().saturating_sub(VARIABLES_TO_LOSE).max(tuning.branch_variables as usize);
        let mut pending = vec![Case::new()];
        while let Some(case) = pending.pop() {
            let rest = reverse.rest(&case, meter)?;
            let census = Census::new(&rest, meter)?;
            let literals = census.occurrences.iter().filter(|&&count| count > 0).count();
            let variables = census.occurrences.chunks(2).filter(|signs| signs != &[0, 0]).count();
            let is_small = literals <= tuning.word_literals && variables <= most_variables;
            if is_small || rest.products().any(<[_]>::is_empty) {
                reverse.cases.push(case);
                reverse.lease.resize(reverse.cases.len() * 8 * (dnf.var_count() + 4))?;
                continue;
            }
            let pivot = census.pivot().index() as u32;
            pending.extend([true, false].map(|value| [&case[..], &[(pivot, value)]].concat()));
        }
        Ok(reverse)
    }

    /// What a case leaves of the formula. Other variables stay in it, even at 0 or 1.
    fn rest(&self, case: &Case, meter: &mut Meter) -> Result<Dnf, Stop> {
        let mut weights = vec![Probability::HALF.into(); self.weights.len()];
        case.iter()
            .for_each(|&(var, value)| weights[var as usize] = PreciseProbability::constant(value));
        Ok(fold_constants(self.dnf, &weights, meter)?.unwrap_or_else(|| self.dnf.clone()))
    }

    /// Those of one side.
    pub(crate) fn sums<N: Number>(
        &self,
        side: bool,
        meter: &mut Meter,
    ) -> Result<Conditionals, Stop> {
        let weights: Vec<[DoubleFloat; 2]> =
            self.weights.iter().map(|own| own.by_value()).collect();
        let mut total = Conditionals::constant(DoubleFloat::ZERO, weights.len());
        for cases in self.cases.chunks(BATCH) {
            let of_case = |(): &mut (), case: usize, meter: &mut Meter| {
                let sums = self.within::<N>(&cases[case], &weights, side, meter)?;
                Ok(sums.together_with(&cases[case], &weights))
            };
            let (found, stop) =
                map_in_order_after(self.tuning.patience, cases.len(), meter, |_| (), of_case);
            stop.map_or(Ok(()), Err)?;
            found.iter().for_each(|sums| total.add(sums));
        }
        Ok(total)
    }

    fn within<N: Number>(
        &self,
        case: &Case,
        weights: &[[DoubleFloat; 2]],
        side: bool,
        meter: &mut Meter,
    ) -> Result<Conditionals, Stop> {
        let _lease = meter.lease(self.dnf.memory_size())?;
        let rest = self.rest(case, meter)?;
        if rest.products().any(<[_]>::is_empty) {
            return Ok(Conditionals::constant(f64::from(side).into(), weights.len()));
        }
        let occurrences = Census::new(&rest, meter)?.occurrences;
        let packed =
            Packed::new(&rest, self.weights, &occurrences, 64, meter)?.expect("it was cut to fit");
        let mut by_bit = [[N::ONE, N::ZERO]; 64];
        for (own, literal) in by_bit.iter_mut().zip(&packed.literals) {
            *own = self.weights[literal.var().index()].signed_like(*literal).by_value().map(N::of);
        }
        let rules = Rules { tuning: self.tuning, threshold: 0.0, precise_variables: 0 };
        let found = self.tuning.instructions.run(Pass {
            packed: &packed,
            rules,
            weights: &by_bit,
            side,
            meter,
        })?;

        let mut sums = Conditionals::constant(found.total.into(), weights.len());
        for (bit, literal) in packed.literals.iter().enumerate() {
            let given =
                |value: bool| found.given[usize::from(value != literal.is_negative())][bit].into();
            sums.given[literal.var().index()] = [false, true].map(given);
        }
        sums.error = N::error(TABLE_ROUNDINGS + ROUNDINGS_PER_VARIABLE * packed.layout.variables);
        Ok(sums)
    }
}

/// The search of one case.
struct Pass<'a, N> {
    packed: &'a Packed,
    rules: Rules,
    /// By bit, and by the value of its literal.
    weights: &'a [[N; 2]; 64],
    side: bool,
    meter: &'a mut Meter,
}

impl<N: Number> WithIsa for Pass<'_, N> {
    type Output = Result<Given<N>, Stop>;

    fn call<I: Isa>(mut self, isa: I) -> Self::Output {
        let search = &mut Search::new(isa, self.packed, self.rules, self.meter.empty_lease());
        let list = search.load(Assignment::default(), self.meter)?;
        let found = self.after(search, &list, Assignment::default());
        search.settle(self.meter).map(|()| found)
    }
}

impl<N: Number> Pass<'_, N> {
    #[inline(always)]
    fn constant(&self, value: bool) -> Given<N> {
        Given::constant(if value == self.side { N::ONE } else { N::ZERO })
    }

    /// After a stop, the recursion unwinds with any values.
    fn node<I: Isa>(
        &mut self,
        search: &mut Search<'_, I>,
        parent: &List,
        assignment: Assignment,
    ) -> Given<N> {
        search.isa.run(
            #[inline(always)]
            || match search.filtered(parent, assignment, self.meter) {
                Some(list) if !list.range.is_empty() => self.expand(search, &list),
                _ => self.constant(false),
            },
        )
    }

    #[inline(always)]
    fn expand<I: Isa>(&mut self, search: &mut Search<'_, I>, list: &List) -> Given<N> {
        let layout = search.layout;
        if search.suits_table(list) {
            let variables = layout.variables_of(list.literals);
            return Given::of_table(search.truth_table(list), variables, self.weights, self.side);
        }
        let part = search.connected_literals(list);
        if part != list.literals {
            let without = |made_false| Assignment { made_true: 0, made_false };
            let mut first = self.node(search, list, without(!part));
            first.or(&self.node(search, list, without(part)), self.side);
            return first;
        }
        let pivot = search.pivot(list);
        let [holds, fails] = layout.branches(pivot);
        let mut found = self.after(search, list, holds);
        found.branch(pivot, true, self.weights[pivot], &self.after(search, list, fails));
        found
    }

    /// A list under an assignment. Each unit product that this leaves is a pivot with a true branch.
    #[inline(always)]
    fn after<I: Isa>(
        &mut self,
        search: &mut Search<'_, I>,
        list: &List,
        assignment: Assignment,
    ) -> Given<N> {
        let holds = self.constant(true);
        let Some(propagated) = search.propagate_in(list, assignment) else { return holds };
        let mut found = self.node(search, list, propagated.assignment);
        let variables = search.layout.variables as usize;
        for unit in bits(propagated.assignment.made_false & !assignment.made_false) {
            let is_second_literal = unit >= variables;
            let bit = unit % variables;
            found.branch(bit, is_second_literal, self.weights[bit], &holds);
        }
        found
    }
}

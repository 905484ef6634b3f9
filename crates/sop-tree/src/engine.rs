//! The engine and its settings.

use sop_bdd::{CutSets, support::Allowance};
use sop_core::{
    Bounds, Budget, Circuit, Error, Meter, Probabilities, Probability, Solution, Stop, Wire,
    staged::Assembly,
    support::{collections::var_at, exclusion::Exclusion},
};
use sop_gates::{
    Method, Order, Rewriting,
    graph::{Functions, Ref},
    solve::{
        Effort, Finding, ProductMethods, Settings, assemble, cheap_sets, minimal_sets, solve_roots,
    },
};

use crate::{FaultTree, Top};

/// Computes the probabilities and the minimal cut sets of a [`FaultTree`].
///
/// The defaults suit most trees best. This is pure DFLM, as in Rauzy's experiments:
///
/// ```
/// use sop_tree::{Method, Order, TreeEngine};
///
/// let pure = TreeEngine::new().with_method(Method::Bdd).without_rewriting().with_order(Order::AsWritten);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TreeEngine {
    settings: Settings,
}

/// What a [`TreeEngine`] found for one top.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct TreeSolution {
    name: String,
    solution: Solution,
    nodes_made: u64,
}

impl TreeSolution {
    /// From the findings for a top's roots.
    fn new(top: Top<'_>, findings: &[Finding]) -> Result<Self, Error> {
        let effort = findings
            .iter()
            .fold(Effort::default(), |most, root| most.combined(root.effort, u64::max));
        let outcome = match findings.iter().map(|root| root.outcome).collect::<Result<Vec<_>, _>>()
        {
            Ok(exact) => Ok(top.total(&exact)?),
            Err((stop, _)) => {
                let bounds: Vec<Bounds> = findings.iter().map(|root| root.bounds()).collect();
                Err((stop, top.bounds(&bounds)?))
            }
        };
        let solution = Finding { outcome, effort }.solution();
        Ok(Self { name: top.name().to_owned(), solution, nodes_made: effort.nodes_made })
    }

    /// The top's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its probability. The size is the number of BDD nodes evaluated, with one terminal; a gate over
    /// independent arguments takes none, and elimination adds the entries of its tables.
    /// Sequences that share their BDDs all give the size of those.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The BDD nodes made on the way, those of orders that lost included.
    pub fn nodes_made(&self) -> u64 {
        self.nodes_made
    }
}

impl TreeEngine {
    /// The engine with its defaults: all rewritings, and [`Order::Auto`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the method. The default is [`Method::Auto`].
    #[must_use]
    pub fn with_method(mut self, method: Method) -> Self {
        self.settings.method = method;
        self
    }

    /// Chooses how the variables are ordered.
    #[must_use]
    pub fn with_order(mut self, order: Order) -> Self {
        self.settings.order = order;
        self
    }

    /// Switches one rewriting on or off.
    #[must_use]
    pub fn with_rewriting(mut self, rewriting: Rewriting, is_on: bool) -> Self {
        self.settings.set_rewriting(rewriting, is_on);
        self
    }

    /// Switches all rewritings off, so that the tree is compiled as written into one BDD.
    #[must_use]
    pub fn without_rewriting(mut self) -> Self {
        self.settings.clear_rewritings();
        self
    }

    /// Whether each finished BDD is sifted. It is off by default, since it takes longer than building.
    #[must_use]
    pub fn with_sifting(mut self, sifts: bool) -> Self {
        self.settings.sifts = sifts;
        self
    }

    /// Lets methods for sums of products take part, which only the facade knows.
    #[doc(hidden)]
    #[must_use]
    pub fn with_product_methods(mut self, methods: ProductMethods) -> Self {
        self.settings.for_products = Some(methods);
        self
    }

    /// The probability of every top, in their order. The sequences of one initiating event are
    /// compiled together, so that each fault tree is built once.
    ///
    /// A top that the budget did not allow has bounds. Hard tops go last and share what is left.
    ///
    /// # Errors
    /// [`Error::MissingProbability`], [`Error::InexactSubstitution`], or [`Error::InvalidArgument`] if the
    /// paths into a sequence collect more than 1 or a result's condition cannot occur.
    pub fn solve(&self, tree: &FaultTree, budget: &Budget) -> Result<Vec<TreeSolution>, Error> {
        self.solve_tops(tree, &tree.tops().collect::<Vec<_>>(), budget)
    }

    /// The probability of one top.
    ///
    /// # Errors
    /// Those of [`TreeEngine::solve`].
    pub fn solve_top(&self, top: Top<'_>, budget: &Budget) -> Result<TreeSolution, Error> {
        Ok(self.solve_tops(top.tree, &[top], budget)?.swap_remove(0))
    }

    /// Some tops of one tree.
    #[doc(hidden)]
    pub fn solve_tops(
        &self,
        tree: &FaultTree,
        tops: &[Top<'_>],
        budget: &Budget,
    ) -> Result<Vec<TreeSolution>, Error> {
        let meter = &mut Meter::start(budget);
        if !tree.has_all_probabilities() || !tree.exchanges.is_empty() {
            tops.iter().try_for_each(|top| top.require_solvable())?;
        }
        let batches: Vec<Vec<_>> = tops
            .chunk_by(|a, b| a.outcome.walk.is_some() && a.outcome.walk == b.outcome.walk)
            .map(|walk| walk.iter().flat_map(|top| top.roots()).collect())
            .collect();
        let mut findings = self.findings(tree, &batches, meter)?.into_iter();
        let solution_of = |&top: &Top<'_>| {
            let own: Vec<Finding> = findings.by_ref().take(top.roots().count()).collect();
            TreeSolution::new(top, &own)
        };
        tops.iter().map(solution_of).collect()
    }

    /// One for each root of each batch.
    fn findings(
        &self,
        tree: &FaultTree,
        batches: &[Vec<Ref>],
        meter: &mut Meter,
    ) -> Result<Vec<Finding>, Error> {
        let solve =
            |graph, batches: &[Vec<Ref>], probabilities: &Probabilities, meter: &mut Meter| {
                // Those that the tops need are there.
                let weight = |input| {
                    probabilities.get(var_at(input as usize)).unwrap_or(Probability::ZERO).into()
                };
                solve_roots(graph, batches, &weight, &self.settings, meter)
            };
        if tree.probabilities.exclusion().is_empty() {
            return Ok(solve(&tree.graph, batches, &tree.probabilities, meter));
        }
        let (functions, probabilities) = tree.independent(&batches.concat())?;
        let mut roots = functions.roots.iter().copied();
        let batches: Vec<Vec<Ref>> =
            batches.iter().map(|own| roots.by_ref().take(own.len()).collect()).collect();
        Ok(solve(&functions.graph, &batches, &probabilities, meter))
    }

    /// A top as a circuit, for any probabilities. Events of probability 0 or 1 stay in it.
    ///
    /// A sequence that collects expressions has them as [variables](FaultTree). If it collects several
    /// that differ, it is the sum of their products, which [`Circuit::check`] cannot confirm.
    ///
    /// # Errors
    /// [`Error::InexactSubstitution`]; [`Error::InvalidArgument`] for a top that is conditional on a gate,
    /// a consequence or a [member's failure](FaultTree::observe), or that has mutually exclusive events; or the limit
    /// that ended the work.
    pub fn compile(&self, top: Top<'_>, budget: &Budget) -> Result<Circuit, Error> {
        let meter = &mut Meter::start(budget);
        if !top.exclusion(meter)?.is_empty() {
            return Err(Exclusion::REFUSAL);
        }
        let mut assembly = Assembly::for_circuit(meter);
        let root = self.assemble(top, &mut assembly, meter)?;
        Ok(assembly.into_circuit(root, meter)?)
    }

    /// The same function in an assembly, over the splits of any exclusive groups.
    #[doc(hidden)]
    pub fn assemble(
        &self,
        top: Top<'_>,
        assembly: &mut Assembly,
        meter: &mut Meter,
    ) -> Result<Wire, Error> {
        top.require_one_function()?;
        let mut root = Wire::FALSE;
        for part in top.mixture.parts.iter().rev() {
            let mut terms = Vec::new();
            for term in &part.terms {
                let functions = top.tree.graph.extract(&[term.root], |_| None, meter)?;
                let functions = functions.over_splits(top.tree.probabilities.exclusion(), meter)?;
                let function = assemble(functions, &self.settings, assembly, meter)?;
                let builder = &mut assembly.builder;
                terms.push(term.factors.iter().fold(function, |product, &var| {
                    let factor = builder.literal(var);
                    builder.both(factor, product)
                }));
            }
            let builder = &mut assembly.builder;
            let sum = builder.disjoint_sum(terms);
            root = part.selector.map_or(sum, |var| {
                let selector = builder.literal(var);
                builder.decision(selector, sum, root)
            });
        }
        Ok(root)
    }

    /// The minimal sets of basic events that bring a top about when no other occurs.
    ///
    /// With negation, that is the prime implicants without their negated events, made minimal again;
    /// [`CutSets::drops_negation`] then says so. Probabilities play no part, not even 0 and 1, and
    /// neither do the expressions that a sequence collects or the weights of phases. Substitutions are applied,
    /// and a set with two mutually exclusive events is left out.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn minimal_cut_sets(&self, top: Top<'_>, budget: &Budget) -> Result<CutSets, Stop> {
        let meter = &mut Meter::start(budget);
        self.sets_of(top, false, meter)
    }

    /// The products of events and negated events that imply a top, and from which none can be taken.
    /// Their sum is the top exactly.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn prime_implicants(&self, top: Top<'_>, budget: &Budget) -> Result<CutSets, Stop> {
        let meter = &mut Meter::start(budget);
        self.sets_of(top, true, meter)
    }

    /// The minimal cut sets within an allowance, among others. [`Stop::Truncated`] says that only all of them can be
    /// found: a substitution may make any set cheap, and prime implicants with negation are not built from parts.
    #[doc(hidden)]
    pub fn cheap_sets(
        &self,
        top: Top<'_>,
        allowance: Allowance<'_>,
        are_primes: bool,
        meter: &mut Meter,
    ) -> Result<CutSets, Stop> {
        let functions = top.functions(meter)?;
        if !top.tree.exchanges.is_empty() || are_primes && functions.has_negation(meter)? {
            return Err(Stop::Truncated);
        }
        cheap_sets(&functions, allowance, &self.settings, meter)?
            .possible(top.tree.probabilities.exclusion(), meter)
    }

    fn sets_of(&self, top: Top<'_>, are_primes: bool, meter: &mut Meter) -> Result<CutSets, Stop> {
        let exclusion = top.tree.probabilities.exclusion();
        let sets =
            self.sets(top.functions(meter)?, are_primes, meter)?.possible(exclusion, meter)?;
        if top.tree.exchanges.is_empty() {
            return Ok(sets);
        }
        let exchanged = self.sets(top.exchanged(&sets, meter)?, are_primes, meter)?;
        exchanged.derived_from(&sets).possible(exclusion, meter)
    }

    fn sets(
        &self,
        functions: Functions,
        are_primes: bool,
        meter: &mut Meter,
    ) -> Result<CutSets, Stop> {
        minimal_sets(functions, are_primes, &self.settings, meter)
    }
}

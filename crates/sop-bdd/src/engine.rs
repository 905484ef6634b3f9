//! The engine: from a formula to its probability, or to its BDD.

use sop_core::{
    Budget, Dnf, Error, Meter, Probabilities, ProbabilityEngine, Solution, Stop,
    schedule::Scheduler,
    support::{
        bounds::stopped_solution,
        collections::collect,
        precise::PreciseProbability,
        simplify::{Dense, Part, Simplified, fold_constants, shortened},
    },
};

use crate::{
    Bdd, CutSets, Manager, Order,
    build::{Build, Diagram},
    in_order,
    kernel::{Edge, Kernel, Minimality, Zbdd},
    tuning::Tuning,
};

/// Computes probabilities by binary decision diagram. It is the engine of choice for formulas with
/// structure, such as minimal cut sets and minimal paths.
///
/// The size that it reports is the number of nodes that it evaluated, with the terminal counted
/// once. With simplification off, that is the size of the whole formula's BDD.
///
/// The defaults suit most formulas best. This is the method exactly as Rauzy, Châtelet, Dutuit and
/// Bérenguer published it:
///
/// ```
/// use sop_bdd::{BddEngine, Order};
///
/// let published = BddEngine::new().with_order(Order::Paper).with_simplification(false);
/// ```
#[derive(Clone, Debug)]
pub struct BddEngine {
    pub(crate) order: Order,
    pub(crate) factorize: bool,
    simplify: bool,
    sift: bool,
    pub(crate) tuning: Tuning,
}

impl Default for BddEngine {
    fn default() -> Self {
        Self {
            order: Order::Auto,
            factorize: true,
            simplify: true,
            sift: false,
            tuning: Tuning::default(),
        }
    }
}

impl BddEngine {
    /// The engine with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses how the variables are ordered. The default is [`Order::Auto`].
    #[must_use]
    pub fn with_order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Whether the formula is factorized before it is converted (the default), or its products are
    /// added one at a time. The BDD is the same; only the cost differs.
    #[must_use]
    pub fn with_factorization(self, factorize: bool) -> Self {
        Self { factorize, ..self }
    }

    /// Whether the formula is shrunk first (the default): certain and impossible variables are
    /// set, variables in series or in parallel are grouped, and independent parts are solved apart.
    #[must_use]
    pub fn with_simplification(self, simplify: bool) -> Self {
        Self { simplify, ..self }
    }

    /// Whether each finished BDD is sifted. It is off by default: it takes longer than building,
    /// and pays only when the size matters or the BDD is used many times.
    #[must_use]
    pub fn with_sifting(self, sift: bool) -> Self {
        Self { sift, ..self }
    }

    /// The BDD of the whole formula over its own variables, in a new manager with no limits.
    ///
    /// Simplification here only guides the order.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn compile(&self, dnf: &Dnf, budget: &Budget) -> Result<(Manager, Bdd), Error> {
        Manager::adopt(self.whole_diagram(dnf, &mut Meter::start(budget))?, self.tuning)
    }

    /// The minimal sets of variables that make the formula true when all others are false. For a
    /// formula without negation, these are its products without the absorbed ones.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn minimal_cut_sets(&self, dnf: &Dnf, budget: &Budget) -> Result<CutSets, Stop> {
        self.sets(dnf, Minimality::OfTrueVariables, budget)
    }

    /// The products that imply the formula, and from which no literal can be taken.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn prime_implicants(&self, dnf: &Dnf, budget: &Budget) -> Result<CutSets, Stop> {
        self.sets(dnf, Minimality::OfLiterals, budget)
    }

    fn sets(&self, dnf: &Dnf, asked: Minimality, budget: &Budget) -> Result<CutSets, Stop> {
        let meter = &mut Meter::start(budget);
        let Diagram { kernel, root, order } = self.whole_diagram(dnf, meter)?;
        let minimality = if dnf.has_negation() { asked } else { Minimality::Monotone };
        let literals: Vec<_> = order.iter().map(|var| var.positive()).collect();
        let family = Zbdd::minimal_sets(&kernel, root, minimality, &literals, meter)?;
        Ok(CutSets::new(family, minimality == Minimality::OfTrueVariables))
    }

    fn whole_diagram(&self, dnf: &Dnf, meter: &mut Meter) -> Result<Diagram, Stop> {
        let dense = Dense::new(dnf, meter)?;
        let var_count = dense.originals().len();
        let whole = Simplified::unchanged(dense.dnf(), meter)?;
        let mut diagram = match &whole.parts[..] {
            [] => {
                let (kernel, root) =
                    (Kernel::new(self.tuning, meter), Edge::constant(whole.is_true));
                Diagram { kernel, root, order: Vec::new() }
            }
            [part, ..] if !self.simplify => self.diagram(&part.dnf, meter)?,
            [part, ..] => self.diagram_by_parts(&part.dnf, meter)?,
        };
        let all = whole.expand_order(&diagram.order, var_count);
        diagram.order = all.iter().map(|var| dense.originals()[var.index()]).collect();
        Ok(diagram)
    }

    fn orders<'a>(&self, dnf: &'a Dnf) -> Scheduler<'a, Diagram> {
        in_order::tasks(dnf, self.order, self.factorize, self.tuning).collect()
    }

    fn diagram(&self, dnf: &Dnf, meter: &mut Meter) -> Result<Diagram, Stop> {
        self.polished(self.orders(dnf).run(meter)?, meter)
    }

    fn polished(&self, mut diagram: Diagram, meter: &mut Meter) -> Result<Diagram, Stop> {
        if self.sift {
            diagram.sift(meter)?;
        }
        Ok(diagram)
    }

    /// Builds the whole in the orders that its simplified parts were built in.
    fn diagram_by_parts(&self, dnf: &Dnf, meter: &mut Meter) -> Result<Diagram, Stop> {
        let simplified = Simplified::new(dnf, meter)?;
        let mut leaders = Vec::new();
        for part in &simplified.parts {
            let order = self.diagram(&part.dnf, meter)?.order;
            leaders.extend(order.iter().map(|var| part.leaders[var.index()]));
        }
        let order = simplified.expand_order(&leaders, dnf.var_count());
        self.polished(
            Build::new(dnf, order, self.factorize, self.tuning, meter)?.run(meter)?,
            meter,
        )
    }

    /// The probability of a formula, and the number of decision nodes evaluated for it.
    fn probability(
        &self,
        dnf: &Dnf,
        weights: Vec<PreciseProbability>,
        meter: &mut Meter,
    ) -> Result<(PreciseProbability, u64), Stop> {
        if !self.simplify {
            return self.sum_of_parts(&Simplified::unchanged(dnf, meter)?, weights, false, meter);
        }
        let folded = fold_constants(dnf, &weights, meter)?;
        let _lease = meter.lease(folded.as_ref().map_or(0, Dnf::memory_size))?;
        self.sum_of_parts(
            &Simplified::new(folded.as_ref().unwrap_or(dnf), meter)?,
            weights,
            true,
            meter,
        )
    }

    fn sum_of_parts(
        &self,
        simplified: &Simplified<'_>,
        mut weights: Vec<PreciseProbability>,
        may_normalise: bool,
        meter: &mut Meter,
    ) -> Result<(PreciseProbability, u64), Stop> {
        simplified.weigh_groups(&mut weights, meter)?;
        let (mut sum, mut size) = (PreciseProbability::constant(simplified.is_true), 0);
        for Part { dnf, leaders } in &simplified.parts {
            let _lease = meter.lease(leaders.len() * size_of::<PreciseProbability>())?;
            let weights = collect(leaders.iter().map(|leader| weights[leader.index()]), meter)?;
            let (sides, nodes) = self.part(dnf, weights, may_normalise, meter)?;
            (sum, size) = (sum.or(sides), size + nodes);
        }
        Ok((sum, size))
    }

    fn part(
        &self,
        dnf: &Dnf,
        weights: Vec<PreciseProbability>,
        may_normalise: bool,
        meter: &mut Meter,
    ) -> Result<(PreciseProbability, u64), Stop> {
        let mut orders = self.orders(dnf);
        let patience =
            self.tuning.normalising_delay * (dnf.literal_count() as u64 + self.tuning.head_start);
        let diagram = match orders.run_until(patience, meter)? {
            Some(diagram) => diagram,
            None => match may_normalise.then(|| shortened(dnf, meter)).transpose()?.flatten() {
                None => orders.run(meter)?,
                // Absorbed products hide groups and tie parts together, so all begins again.
                Some(normal) => {
                    drop(orders);
                    let _lease = meter.lease(normal.memory_size())?;
                    return self.sum_of_parts(
                        &Simplified::new(&normal, meter)?,
                        weights,
                        false,
                        meter,
                    );
                }
            },
        };
        self.polished(diagram, meter)?.probability(&weights, meter)
    }
}

impl ProbabilityEngine for BddEngine {
    fn name(&self) -> &'static str {
        "bdd"
    }

    fn solve(
        &self,
        dnf: &Dnf,
        probabilities: &Probabilities,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        let meter = &mut Meter::start(budget);
        let mut run = || {
            let dense = Dense::new(dnf, meter)?;
            let weights = dense.weights(probabilities, meter)?;
            let (sides, size) = self.probability(dense.dnf(), weights, meter)?;
            Ok(Solution::finished(self.name(), sides.rounded(), size + 1))
        };
        run().or_else(|error| stopped_solution(self.name(), error, dnf, probabilities, 0))
    }
}

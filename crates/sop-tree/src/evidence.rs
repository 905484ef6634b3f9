//! Making every result of a tree conditional on what has been observed.

use sop_core::{
    Budget, Error, Meter, Stop, Var,
    support::{collections::var_at, exclusion::named, names::nearest},
};

use crate::{
    FaultTree, Top, TreeEngine,
    graph::{Op, Ref},
    outcome::{Frequency, Mixture, Outcome, Rate},
};

impl FaultTree {
    /// Makes every result conditional on some events having occurred, or not. Each name is that of a variable
    /// or of a member of a common-cause group, which may have failed by any of its causes.
    ///
    /// Once a member has failed, a top is a quotient. It has a probability, importance measures, a curve
    /// and samples, but no one formula or circuit, and its cut sets include the failure of the member.
    ///
    /// # Errors
    /// [`Error::UnknownVariable`]; or [`Error::InvalidArgument`] for evidence that contradicts itself, and
    /// for the failure of a member that has several probabilities, in different phases or on different
    /// paths. The tree is then as it was.
    pub fn observe<'a>(
        &mut self,
        evidence: impl IntoIterator<Item = (&'a str, bool)>,
    ) -> Result<(), Error> {
        let evidence: Vec<(&str, bool)> = evidence.into_iter().collect();
        let mut literals = Vec::new();
        let mut failed_members = Vec::new();
        for &(name, has_occurred) in &evidence {
            let literal = |var: Var| if has_occurred { var.positive() } else { var.negative() };
            match (self.names.find(name), self.members.get(name)) {
                (Some(var), _) => literals.extend(self.meant_by(var).into_iter().map(literal)),
                (None, Some(nodes)) if has_occurred => {
                    failed_members.push(self.member_in_use(nodes)?)
                }
                (None, Some(nodes)) => {
                    literals.extend(nodes.iter().flat_map(|&node| self.causes(node)).map(literal));
                }
                (None, None) => {
                    let known = self.members.keys().map(Into::into).chain(self.names.iter());
                    return Err(Error::unknown_variable_near(name, nearest(name, known)));
                }
            }
        }
        let given =
            self.probabilities.given(literals).map_err(|error| named(error, &self.names))?;
        self.observe_initiators(&evidence)?;
        self.probabilities = given;
        failed_members.into_iter().for_each(|member| self.require(member));
        Ok(self.find_frequencies(&Budget::new())?)
    }

    /// Drops the tops that assume otherwise, and takes an initiator that has occurred out of a probability.
    fn observe_initiators(&mut self, evidence: &[(&str, bool)]) -> Result<(), Error> {
        let agrees = |outcome: &Outcome| {
            outcome.assumed.iter().all(|(name, holds)| !evidence.contains(&(name, !holds)))
        };
        if !self.outcomes.iter().any(agrees) {
            return Err(Error::InvalidArgument(
                "each result is conditional on one initiator alone, which the evidence contradicts",
            ));
        }
        self.outcomes.retain(agrees);
        for outcome in &mut self.outcomes {
            if let Some(name) =
                outcome.included_initiator.take_if(|name| evidence.contains(&(name, true)))
            {
                let rate = self.names.find(&name).and_then(|var| {
                    let slot = self
                        .recipe
                        .slot_of(var.index())
                        .filter(|_| self.probabilities.is_derived(var));
                    Some(Rate { share: 1.0, value: self.probabilities.get(var)?.value(), slot })
                });
                outcome.frequency =
                    rate.map(|rate| Frequency::new(vec![rate], Some(name.clone()), false));
                outcome.initiating_event = Some(name);
            }
        }
        Ok(())
    }

    /// Whether [`FaultTree::observe`] knows a name.
    pub fn has_event(&self, name: &str) -> bool {
        self.names.find(name).is_some() || self.members.contains_key(name)
    }

    fn causes(&self, member: Ref) -> impl Iterator<Item = Var> {
        self.graph.args(member.node()).iter().filter_map(|cause| {
            match self.graph.op(cause.node()) {
                Op::Input(input) => Some(var_at(input as usize)),
                _ => None,
            }
        })
    }

    /// Of a member's nodes, the one whose group the tops use.
    fn member_in_use(&self, nodes: &[Ref]) -> Result<Ref, Error> {
        let roots: Vec<Ref> = self.outcomes.iter().flat_map(|own| own.roots()).collect();
        let mut is_used = vec![false; self.names.len()];
        let functions = self.graph.extract(&roots, |_| None, &mut Meter::start(&Budget::new()))?;
        functions.inputs().for_each(|input| is_used[input as usize] = true);
        let mut used =
            nodes.iter().filter(|&&node| self.causes(node).any(|var| is_used[var.index()]));
        match [used.next(), used.next()] {
            [first, None] => Ok(*first.unwrap_or(&nodes[0])),
            _ => Err(Error::InvalidArgument(
                "the group of that member has several probabilities; choose one phase or one sequence",
            )),
        }
    }

    fn require(&mut self, evidence: Ref) {
        self.evidence = self.graph.push(Op::And, [self.evidence, evidence]);
        for outcome in &mut self.outcomes {
            let certain = || outcome.joint.with_functions(std::iter::repeat(Ref::TRUE));
            let mut condition = outcome.given.take().map_or_else(certain, |given| given.condition);
            condition.require(evidence, &mut self.graph);
            outcome.joint.require(evidence, &mut self.graph);
            outcome.set_condition(condition, &mut self.graph);
        }
    }

    /// Computes how often the initiating events occur that a gate or a consequence brings about.
    pub(crate) fn find_frequencies(&mut self, budget: &Budget) -> Result<(), Stop> {
        if !self
            .outcomes
            .iter()
            .any(|own| own.frequency.as_ref().is_some_and(|frequency| frequency.is_caused))
        {
            return Ok(());
        }
        let meter = &mut Meter::start(budget);
        let mut values = Vec::new();
        for walk in self.outcomes.chunk_by(|a, b| a.walk == b.walk && a.alignment == b.alignment) {
            let value = match &walk[0].frequency {
                Some(frequency) if frequency.is_caused => self
                    .chance_of_cause(Top::new(self, &walk[0]), meter)?
                    .map(|chance| Rate::mean(&frequency.rates) * chance),
                other => other.as_ref().and_then(|frequency| frequency.value),
            };
            values.extend(std::iter::repeat_n(value, walk.len()));
        }
        for (outcome, value) in self.outcomes.iter_mut().zip(values) {
            outcome.frequency.iter_mut().for_each(|frequency| frequency.value = value);
        }
        Ok(())
    }

    /// None where the tops themselves cannot be solved, and will say why.
    fn chance_of_cause(&self, top: Top<'_>, meter: &mut Meter) -> Result<Option<f64>, Stop> {
        let Some(given) = &top.outcome.given else { return Ok(None) };
        let solve = |mixture: &Mixture| match TreeEngine::new()
            .solve_top(top.over(mixture), &meter.remaining(0))
        {
            Ok(solved) => solved.solution().exact().map(|exact| Some(exact.value())),
            Err(_) => Ok(None),
        };
        let both = solve(&given.condition)?.zip(solve(&Mixture::of(self.evidence))?);
        Ok(both.map(|(cause, evidence)| cause / evidence).filter(|chance| chance.is_finite()))
    }
}

//! What the probability of a top is made of.

use std::collections::BTreeSet;

use sop_core::{
    Error, Probabilities, Var,
    support::precise::{ExtendedFloat, PreciseProbability},
};

use crate::graph::{Graph, Op, Ref};

/// A function of the events, weighed by the product of some variables that it does not hold.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Term {
    pub(crate) factors: Vec<Var>,
    pub(crate) root: Ref,
}

/// The sum of some terms, as it is in one phase.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    /// That it is this part, given that it is none of those before. The last has none.
    pub(crate) selector: Option<Var>,
    pub(crate) terms: Vec<Term>,
}

/// The weighted mean of some parts. For a gate without phases, that is one term with no factor.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mixture {
    pub(crate) parts: Vec<Part>,
}

/// What a top is conditional on, where that is more than some variables being true or false.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Given {
    pub(crate) condition: Mixture,
    /// The condition without the top, if that is a function. It keeps the complement accurate.
    pub(crate) rest: Option<Mixture>,
}

/// How often an event tree is entered in one way, and that way's share of the time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rate {
    pub(crate) share: f64,
    pub(crate) value: f64,
    /// Its place in the recipe, if it can vary.
    pub(crate) slot: Option<usize>,
}

/// A consequence, or a group of them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct EndState {
    pub(crate) name: String,
    /// Whether it is one consequence of a group, which tells more.
    pub(crate) is_in_group: bool,
    /// The walk and the name of each sequence.
    pub(crate) sequences: BTreeSet<(usize, String)>,
    /// Whether one of those may go on in another event tree, and so have no result of its own.
    pub(crate) has_link: bool,
}

/// How often an initiating event occurs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Frequency {
    pub(crate) rates: Vec<Rate>,
    /// The basic event whose value the rate is, if any.
    pub(crate) event: Option<String>,
    /// Whether the rate is still to be multiplied by the probability of the condition.
    pub(crate) is_caused: bool,
    /// None while a probability that it needs is missing.
    pub(crate) value: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outcome {
    pub(crate) name: String,
    pub(crate) alignment: Option<String>,
    /// The same for all sequences of one walk through event trees.
    pub(crate) walk: Option<usize>,
    /// Whether it is a consequence or a group of them, and not one sequence.
    pub(crate) is_end_state: bool,
    pub(crate) initiating_event: Option<String>,
    pub(crate) frequency: Option<Frequency>,
    /// The initiators in a gate's logic that it takes to have occurred, or not.
    pub(crate) assumed: Vec<(String, bool)>,
    /// The one initiator that a gate needs, where its frequency counts as a probability.
    pub(crate) included_initiator: Option<String>,
    /// The top together with its condition.
    pub(crate) joint: Mixture,
    pub(crate) given: Option<Given>,
}

impl Frequency {
    pub(crate) fn new(rates: Vec<Rate>, event: Option<String>, is_caused: bool) -> Self {
        Self { value: (!is_caused).then(|| Rate::mean(&rates)), rates, event, is_caused }
    }
}

impl Rate {
    pub(crate) fn mean(rates: &[Self]) -> f64 {
        rates.iter().map(|rate| rate.share * rate.value).sum()
    }
}

impl Part {
    /// The function, if the part is no more than one.
    pub(crate) fn function(&self) -> Option<Ref> {
        match &self.terms[..] {
            [] => Some(Ref::FALSE),
            [only] if only.factors.is_empty() => Some(only.root),
            _ => None,
        }
    }

    fn sum(
        &self,
        functions: impl Iterator<Item = PreciseProbability>,
        weights: &Probabilities,
    ) -> PreciseProbability {
        let mut terms = self.terms.iter().zip(functions).map(|(term, function)| {
            let factors = term.factors.iter().filter_map(|&var| weights.get(var));
            factors.fold(function, |product, factor| product.and(factor.into()))
        });
        if self.terms.len() < 2 {
            return terms.next().unwrap_or(PreciseProbability::constant(false));
        }
        let sum = terms.fold(ExtendedFloat::ZERO, |sum, term| sum + term.value());
        PreciseProbability::from_masses(sum, sum.remainder())
    }
}

impl Mixture {
    pub(crate) fn of(root: Ref) -> Self {
        let terms = vec![Term { factors: Vec::new(), root }];
        Self { parts: vec![Part { selector: None, terms }] }
    }

    pub(crate) fn roots(&self) -> impl Iterator<Item = Ref> {
        self.parts.iter().flat_map(|part| &part.terms).map(|term| term.root)
    }

    /// Whether it is one function and nothing more.
    pub(crate) fn is_plain(&self) -> bool {
        matches!(&self.parts[..], [only] if only.terms.len() == 1 && only.function().is_some())
    }

    /// The probability, given that of each root, and whether some part adds up to more than 1.
    pub(crate) fn mean(
        &self,
        functions: &[PreciseProbability],
        weights: &Probabilities,
    ) -> (PreciseProbability, bool) {
        let mut functions = functions;
        let mut mean = PreciseProbability::constant(false);
        let mut is_above_one = false;
        for part in self.parts.iter().rev() {
            let own;
            (functions, own) = functions.split_at(functions.len() - part.terms.len());
            let sum = part.sum(own.iter().copied(), weights);
            is_above_one |= part.terms.len() > 1 && sum.is_above_one();
            let selector = part.selector.and_then(|var| weights.get(var));
            mean = selector
                .map_or(sum, |selector| PreciseProbability::from(selector).choose(sum, mean));
        }
        (mean, is_above_one)
    }

    /// The same, where that is an error.
    pub(crate) fn total(
        &self,
        functions: &[PreciseProbability],
        weights: &Probabilities,
    ) -> Result<PreciseProbability, Error> {
        let (mean, is_above_one) = self.mean(functions, weights);
        if is_above_one { Err(Error::ABOVE_ONE) } else { Ok(mean) }
    }

    /// Joins every function with another.
    pub(crate) fn require(&mut self, other: Ref, graph: &mut Graph) {
        for term in self.parts.iter_mut().flat_map(|part| &mut part.terms) {
            term.root = graph.push(Op::And, [term.root, other]);
        }
    }

    /// A mixture with the same selectors, and one function in each part.
    pub(crate) fn with_functions(&self, roots: impl IntoIterator<Item = Ref>) -> Self {
        let part = |(part, root): (&Part, Ref)| Part {
            selector: part.selector,
            terms: vec![Term { factors: Vec::new(), root }],
        };
        Self { parts: self.parts.iter().zip(roots).map(part).collect() }
    }
}

impl Outcome {
    pub(crate) fn new(name: String, alignment: Option<&str>, joint: Mixture) -> Self {
        let alignment = alignment.map(String::from);
        Self {
            name,
            alignment,
            walk: None,
            is_end_state: false,
            initiating_event: None,
            frequency: None,
            assumed: Vec::new(),
            included_initiator: None,
            joint,
            given: None,
        }
    }

    /// Whether this is its name, or its initiating event's and its own with a `:` between.
    pub(crate) fn is_called(&self, name: &str) -> bool {
        let after = |event: &String| name.strip_prefix(&**event)?.strip_prefix(':');
        name == self.name || self.initiating_event.as_ref().and_then(after) == Some(&self.name)
    }

    pub(crate) fn roots(&self) -> impl Iterator<Item = Ref> {
        self.joint.roots().chain(self.given.iter().flat_map(|given| given.condition.roots()))
    }

    /// Makes it conditional on something that has the same parts, and that the top implies.
    pub(crate) fn set_condition(&mut self, condition: Mixture, graph: &mut Graph) {
        let without_top = |(whole, top): (&Part, &Part)| {
            Some(graph.push(Op::And, [whole.function()?, !top.function()?]))
        };
        let roots: Option<Vec<Ref>> =
            condition.parts.iter().zip(&self.joint.parts).map(without_top).collect();
        let rest = roots.map(|roots| condition.with_functions(roots));
        self.given = Some(Given { condition, rest });
    }
}

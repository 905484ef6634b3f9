//! The importance measures of one variable, which all follow from two conditional probabilities.

use std::ops::Not;

use crate::{Lit, Probability, Var, support::precise::PreciseProbability};

/// The importance of one variable x to a function f. Below, p is P(x), P is P(f), P1 is P(f | x) and P0
/// is P(f | not x).
///
/// Where P is 0, a ratio to it is infinite or NaN. For a function that says what *works*, as a
/// network's does, `!` gives the importance of the part's failure to the failure of the whole.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Importance {
    pub(super) var: Var,
    pub(super) probability: Probability,
    pub(super) top: Probability,
    pub(super) given: [Probability; 2],
    pub(super) birnbaum: f64,
    /// If the smaller side of P underflows: that side of P0 and P1, and their difference, over it.
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) ratios: Option<[f64; 3]>,
}

impl Importance {
    /// Of a variable that the function does not depend on.
    #[doc(hidden)]
    pub fn none(var: Var, probability: Probability, top: Probability) -> Self {
        Self {
            var,
            probability,
            top,
            given: [top; 2],
            birnbaum: 0.0,
            ratios: top.underflows().then_some([1.0, 1.0, 0.0]),
        }
    }

    /// From its parts, for a function that is no circuit. `given` is P0 and P1.
    #[doc(hidden)]
    pub fn new(
        var: Var,
        probability: Probability,
        top: Probability,
        given: [Probability; 2],
        birnbaum: f64,
    ) -> Self {
        Self { var, probability, top, given, birnbaum, ratios: None }
    }

    /// The same for a function of which this one's is an independent input, given the importance of that input.
    pub(crate) fn through(self, input: Self) -> Self {
        let [without, with] = input.given.map(PreciseProbability::from);
        let given =
            |own: Probability| PreciseProbability::from(own).choose(with, without).rounded();
        let birnbaum = self.birnbaum * input.birnbaum;
        Self::new(self.var, self.probability, input.top, self.given.map(given), birnbaum)
    }

    /// The same, of a variable that has a literal for which this one's stands.
    pub(crate) fn of_variable_behind(self, literal: Lit) -> Self {
        let [without, with] = self.given;
        match literal.is_negative() {
            true => Self::new(
                literal.var(),
                !self.probability,
                self.top,
                [with, without],
                -self.birnbaum,
            ),
            false => self.renamed(literal.var()),
        }
    }

    /// The same figures for another variable.
    #[doc(hidden)]
    #[must_use]
    pub fn renamed(self, var: Var) -> Self {
        Self { var, ..self }
    }

    /// P0, P1 and their difference, each over P.
    fn over_top(self) -> [f64; 3] {
        let plain = [self.given[0].value(), self.given[1].value(), self.birnbaum]
            .map(|figure| figure / self.top.value());
        self.ratios.filter(|_| self.top.value() < 0.5).unwrap_or(plain)
    }

    /// The variable.
    pub fn var(self) -> Var {
        self.var
    }

    /// Its probability, p.
    pub fn probability(self) -> Probability {
        self.probability
    }

    /// The function's probability, P.
    pub fn top(self) -> Probability {
        self.top
    }

    /// P1 or P0: the function's probability when the variable has this value.
    pub fn given(self, value: bool) -> Probability {
        self.given[usize::from(value)]
    }

    /// P1 - P0, which is the derivative of P by p. It is negative where x works against f.
    pub fn birnbaum(self) -> f64 {
        self.birnbaum
    }

    /// p (P1 - P0) / P: the probability that x occurred and was decisive, given f.
    pub fn criticality(self) -> f64 {
        self.probability.value() * self.over_top()[2]
    }

    /// (P - P0) / P: the share of P that goes if x cannot occur. Exactly computed, it equals the
    /// criticality.
    pub fn fussell_vesely(self) -> f64 {
        self.criticality()
    }

    /// p P1 / P: the probability of x, given f.
    pub fn diagnostic(self) -> f64 {
        self.probability.value() * self.risk_achievement_worth()
    }

    /// P1 / P.
    pub fn risk_achievement_worth(self) -> f64 {
        self.over_top()[1]
    }

    /// P / P0. It is infinite if f cannot occur without x.
    pub fn risk_reduction_worth(self) -> f64 {
        self.over_top()[0].recip()
    }
}

impl Not for Importance {
    type Output = Self;

    fn not(self) -> Self {
        Self {
            probability: !self.probability,
            top: !self.top,
            given: [!self.given[1], !self.given[0]],
            ratios: self.ratios.map(|[without, with, difference]| [with, without, difference]),
            ..self
        }
    }
}

//! The importance of several variables together: the probability with all of them true, and with all false.

use std::ops::Not;

use sop_core::{Budget, Error, Lit, Meter, Probability, Var, support::exclusion::named};
use sop_tree::support::Quotient;

use crate::{Problem, staging::Function};

/// Two probabilities that are closer than this part of their size may differ by rounding alone.
const ROUNDING: f64 = 2e-12;

/// The importance of a group of variables to a function. Below, P is the function's probability, P1 that with all of
/// the group true, and P0 that with all of it false. Each is right to a relative 1e-12, and a difference that is
/// smaller than that counts as 0.
///
/// For a network, `!` gives the importance of the group's failure to the failure of the whole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GroupImportance {
    top: Probability,
    given: [Option<Probability>; 2],
}

/// Taken between the smaller sides, which have more of its digits.
pub(super) fn difference(a: Option<Probability>, b: Option<Probability>) -> f64 {
    let Some((a, b)) = a.zip(b) else { return f64::NAN };
    let (a, b) = match a.value() + b.value() <= 1.0 {
        true => (a.value(), b.value()),
        false => (b.complement(), a.complement()),
    };
    if (a - b).abs() <= ROUNDING * a.max(b) { 0.0 } else { a - b }
}

impl GroupImportance {
    /// P.
    pub fn top(self) -> Probability {
        self.top
    }

    /// P1 or P0, unless the evidence or the initiating event that the function is conditional on rules that out, or
    /// two of the group are mutually exclusive. The
    /// measures that need it are then NaN.
    pub fn given(self, value: bool) -> Option<Probability> {
        self.given[usize::from(value)]
    }

    /// P1 - P0.
    pub fn birnbaum(self) -> f64 {
        difference(self.given[1], self.given[0])
    }

    /// (P - P0) / P: the share of P that goes if none of the group can occur.
    pub fn fussell_vesely(self) -> f64 {
        difference(Some(self.top), self.given[0]) / self.top.value()
    }

    /// P1 / P.
    pub fn risk_achievement_worth(self) -> f64 {
        self.given[1].map_or(f64::NAN, Probability::value) / self.top.value()
    }

    /// P / P0.
    pub fn risk_reduction_worth(self) -> f64 {
        self.top.value() / self.given[0].map_or(f64::NAN, Probability::value)
    }
}

impl Not for GroupImportance {
    type Output = Self;

    fn not(self) -> Self {
        Self { top: !self.top, given: [self.given[1], self.given[0]].map(|own| own.map(Not::not)) }
    }
}

/// The importance of each of some groups of variables, such as the events of a component or of a system.
/// [`FaultTree::variables_of`](crate::tree::FaultTree::variables_of) finds a tree's by name.
///
/// ```
/// use soprel::{Budget, Formula};
///
/// let mut formula = Formula::new();
/// let (a, b) = (formula.add_variable("a", 0.5)?, formula.add_variable("b", 0.5)?);
/// let c = formula.add_variable("c", 0.25)?;
/// formula.add_product([a, b])?;
/// formula.add_product([c])?;
///
/// let pumps = soprel::group_importance(&formula, &[[a.var(), b.var()]], &Budget::new())?[0];
/// assert_eq!((pumps.birnbaum(), pumps.risk_reduction_worth()), (0.75, 1.75));
/// # Ok::<(), soprel::Error>(())
/// ```
///
/// # Errors
/// Those of [`importance`](crate::importance); [`Error::UnknownVariable`]; and [`Error::InvalidArgument`] if the
/// probability is too small for an `f64`.
pub fn group_importance<'a>(
    problem: impl Into<Problem<'a>>,
    groups: &[impl AsRef<[Var]>],
    budget: &Budget,
) -> Result<Vec<GroupImportance>, Error> {
    let (problem, meter) = (problem.into(), &mut Meter::start(budget));
    let members = || groups.iter().flat_map(AsRef::as_ref);
    if let Some(stranger) = members().find(|var| var.index() >= problem.names().len()) {
        return Err(Error::unknown_variable(&stranger.to_string()));
    }
    // What changes with each group false, and true.
    let mut changes = Vec::new();
    for group in groups {
        for literal in [Var::negative, Var::positive] {
            let evidence: Vec<Lit> = group.as_ref().iter().copied().map(literal).collect();
            let changed =
                problem.probabilities().exclusion().given(&evidence, |var| problem.require(var));
            changes.push(changed.map_err(|error| named(error, problem.names()))?);
        }
    }
    let prepare = |function: &Function<'_>| {
        let inputs = &function.inputs;
        let own = |&(var, given): &(Var, Probability)| {
            inputs.position(var).map(|input| (input, inputs.values[input], given))
        };
        Ok(changes
            .iter()
            .map(|changed| changed.iter().flatten().filter_map(own).collect())
            .collect())
    };
    // The model as it is comes last.
    let fill = |changes: &mut Vec<Vec<(usize, Probability, Probability)>>,
                number: usize,
                row: &mut [Probability]| {
        changes.iter().flatten().for_each(|&(input, usual, _)| row[input] = usual);
        changes.get(number).into_iter().flatten().for_each(|&(input, _, given)| row[input] = given);
        Ok(())
    };
    let mut found = problem.varied(changes.len() + 1, prepare, fill, meter)?;
    found
        .iter_mut()
        .zip(&changes)
        .filter(|own| own.1.is_none())
        .for_each(|(impossible, _)| *impossible = None);
    let top = found[2 * groups.len()].ok_or(Quotient::IMPOSSIBLE)?;
    if top.underflows() {
        return Err(super::UNDERFLOWS);
    }
    Ok(found.as_chunks().0.iter().map(|&given| GroupImportance { top, given }).collect())
}

//! Mutually exclusive variables in terms of independent ones, so that every engine can take them.
//!
//! A group of k members has k + 1 *cases*: each member, and last none of them. Halving the list of cases again and
//! again makes a tree with k *splits*. A split is an independent variable that says which half holds, and a member is the
//! product of the splits on the way to it. The split that follows a member in the list takes over that member's
//! index, so no table grows.

mod cases;
mod products;

use std::{collections::BTreeMap, ops::Range};

pub use cases::excess;
pub use products::{Independent, solve_exclusive};

use crate::{Error, Lit, Names, Var};

/// Groups of variables, in each of which at most one is true.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Exclusion {
    groups: Vec<Vec<Var>>,
    /// Each member's group, and its position there.
    places: BTreeMap<Var, (usize, usize)>,
}

/// The first case of the second half.
fn middle(cases: &Range<usize>) -> usize {
    cases.start + cases.len() / 2
}

/// Each split of a group, with the cases for which it is true and those for which it is false.
pub(crate) fn splits(members: &[Var]) -> impl Iterator<Item = (Var, [Range<usize>; 2])> {
    let mut pending = Vec::from_iter(Some(0..members.len() + 1));
    std::iter::from_fn(move || {
        let cases = pending.pop()?;
        let halves = [cases.start..middle(&cases), middle(&cases)..cases.end];
        pending.extend(halves.iter().filter(|half| half.len() > 1).cloned());
        Some((members[middle(&cases) - 1], halves))
    })
}

/// An error about a variable that is known only by its number, under that one's name.
pub fn named(error: Error, names: &Names) -> Error {
    let by_number = |number: String| {
        let var = number.parse().ok().and_then(|own| Lit::from_signed(own).ok()).map(Lit::var);
        var.and_then(|var| names.name(var)).map_or(number, String::from)
    };
    match error {
        Error::MissingProbability { name } => Error::MissingProbability { name: by_number(name) },
        Error::ExclusiveAboveOne { name } => Error::ExclusiveAboveOne { name: by_number(name) },
        other => other,
    }
}

impl Exclusion {
    /// What a call says that takes all variables to be independent.
    pub const REFUSAL: Error = Error::InvalidArgument(
        "some variables are mutually exclusive, and this takes only independent ones",
    );

    /// A group of fewer than two excludes nothing, and is not kept.
    pub(crate) fn add(&mut self, mut members: Vec<Var>) -> Result<(), Error> {
        members.sort_unstable();
        members.dedup();
        if members.iter().any(|&member| self.has(member)) {
            return Err(Error::InvalidArgument("a variable can be in only one exclusive group"));
        } else if members.len() > 1 {
            self.push(members);
        }
        Ok(())
    }

    fn push(&mut self, members: Vec<Var>) {
        let group = self.groups.len();
        self.places.extend(members.iter().enumerate().map(|(case, &var)| (var, (group, case))));
        self.groups.push(members);
    }

    /// Whether there is no group.
    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// Each has its members in order.
    pub fn groups(&self) -> &[Vec<Var>] {
        &self.groups
    }

    /// The members of all groups, in order.
    pub fn members(&self) -> impl Iterator<Item = Var> + Clone {
        self.places.keys().copied()
    }

    /// Whether a variable is in a group.
    pub fn has(&self, var: Var) -> bool {
        self.places.contains_key(&var)
    }

    /// The members of a variable's group, if it has one.
    pub fn group_of(&self, var: Var) -> Option<&[Var]> {
        self.places.get(&var).map(|&(group, _)| &self.groups[group][..])
    }

    /// The groups that have any of these variables.
    #[must_use]
    pub fn touching(&self, variables: impl IntoIterator<Item = Var>) -> Self {
        let mut touched = Self::default();
        if self.is_empty() {
            return touched;
        }
        for var in variables {
            if let Some(members) = self.group_of(var).filter(|_| !touched.has(var)) {
                touched.push(members.to_vec());
            }
        }
        touched
    }

    /// The product of splits that says that a member is true.
    pub fn product_of(&self, member: Var) -> Option<Vec<Lit>> {
        let &(group, case) = self.places.get(&member)?;
        Some(product_of_case(&self.groups[group], case))
    }
}

/// The product of splits that says that a case holds. That of no member comes last.
pub fn product_of_case(members: &[Var], case: usize) -> Vec<Lit> {
    let (mut cases, mut product) = (0..members.len() + 1, Vec::new());
    while cases.len() > 1 {
        let middle = middle(&cases);
        let split = members[middle - 1];
        product.push(if case < middle { split.positive() } else { split.negative() });
        cases = if case < middle { cases.start..middle } else { middle..cases.end };
    }
    product
}

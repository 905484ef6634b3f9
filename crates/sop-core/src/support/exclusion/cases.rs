//! The probabilities of a group's cases and of its splits.

use super::{Exclusion, splits};
use crate::{Error, Lit, Probabilities, Probability, Var, support::double::DoubleFloat};

/// A remainder below this share of its terms has lost digits, and is taken from their decimals instead.
const CANCELLED: f64 = 1.0 / 64.0;
/// The decimals that are kept there, counted from the first of the largest term. An `i128` has 38.
const DECIMALS: i32 = 34;
/// By so much the members may pass 1, since `0.7` and `1 / 3` are rounded.
const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// The shortest decimal that reads as this number: its digits, and the power of ten of the last.
fn decimal(number: f64) -> (i128, i32) {
    let text = format!("{number:e}");
    let (digits, power) = text.split_once('e').unwrap_or((&text, "0"));
    let digits = digits.replace('.', "");
    (digits.parse().unwrap_or(0), power.parse().unwrap_or(0) + 1 - digits.len() as i32)
}

/// `whole` less some parts, whose sum is near it.
fn decimal_remainder(whole: f64, parts: impl Iterator<Item = f64>) -> f64 {
    let unit = whole.log10().floor() as i32 - DECIMALS;
    let in_units = |number: f64| {
        let (digits, power) = decimal(number);
        match 10_i128.checked_pow(power.abs_diff(unit)) {
            Some(scale) if power >= unit => digits * scale,
            scale => scale.map_or(0, |scale| digits / scale),
        }
    };
    let rest = parts.fold(in_units(whole), |rest, part| rest - in_units(part));
    format!("{rest}e{unit}").parse().unwrap_or(0.0)
}

fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    terms.into_iter().fold(DoubleFloat::ZERO, |sum, term| sum + term.into()).rounded()
}

/// That no member is true, or `None` if they pass 1.
fn of_none(members: &[Probability]) -> Option<f64> {
    // The complement of a likely member has the digits that one minus the sum needs.
    let likely = members.iter().position(|own| own.value() > own.complement());
    let whole = likely.map_or(1.0, |position| members[position].complement());
    let others = members.iter().enumerate().filter(|&(position, _)| Some(position) != likely);
    let others = others.map(|(_, own)| own.value());
    let mut rest = whole - sum(others.clone());
    if rest.abs() < CANCELLED * whole {
        rest = decimal_remainder(whole, others);
    }
    (rest >= -ROUNDING).then_some(if rest <= ROUNDING * whole { 0.0 } else { rest })
}

/// The probability of each case.
fn cases(
    members: &[Var],
    of: impl Fn(Var) -> Result<Probability, Error>,
) -> Result<Vec<f64>, Error> {
    let own = members.iter().map(|&var| of(var)).collect::<Result<Vec<_>, _>>()?;
    let none =
        of_none(&own).ok_or_else(|| Error::ExclusiveAboveOne { name: members[0].to_string() })?;
    Ok(own.into_iter().map(Probability::value).chain([none]).collect())
}

/// The sum of the probabilities of a group, if it passes 1.
pub fn excess(members: impl Iterator<Item = Probability>) -> Option<f64> {
    let own: Vec<Probability> = members.collect();
    of_none(&own).is_none().then(|| sum(own.into_iter().map(Probability::value)))
}

/// The share of the first in the sum of both, or 0 if that is 0.
fn in_proportion(holds: f64, fails: f64) -> Probability {
    match holds + fails {
        0.0 => Probability::ZERO,
        both => Probability::unchecked(holds / both, fails / both),
    }
}

fn of_splits(members: &[Var], cases: Vec<f64>) -> impl Iterator<Item = (Var, Probability)> {
    splits(members).map(move |(split, halves)| {
        let [holds, fails] = halves.map(|half| sum(cases[half].iter().copied()));
        (split, in_proportion(holds, fails))
    })
}

impl Exclusion {
    /// Replaces the members' probabilities, which stand at their indices, by those of the splits. An error names
    /// a member by its number.
    pub fn split(&self, inputs: &mut [Probability]) -> Result<(), Error> {
        for members in &self.groups {
            let cases = cases(members, |var| Ok(inputs[var.index()]))?;
            of_splits(members, cases).for_each(|(split, own)| inputs[split.index()] = own);
        }
        Ok(())
    }

    /// The same in a table, which then has no group.
    pub fn independent(&self, probabilities: &Probabilities) -> Result<Probabilities, Error> {
        let mut independent = probabilities.without_groups();
        for members in &self.groups {
            let cases = cases(members, |var| probabilities.require_own(var))?;
            of_splits(members, cases).for_each(|(split, own)| independent.set(split, own));
        }
        Ok(independent)
    }

    /// The probabilities that change if all these literals hold, or `None` if they cannot. A member that is certain
    /// and yet false leaves its group with no member true.
    pub fn given(
        &self,
        evidence: &[Lit],
        of: impl Fn(Var) -> Result<Probability, Error>,
    ) -> Result<Option<Vec<(Var, Probability)>>, Error> {
        let constant = |holds| if holds { Probability::ONE } else { Probability::ZERO };
        let mut evidence = evidence.to_vec();
        evidence.sort_unstable();
        evidence.dedup();
        if evidence.windows(2).any(|pair| pair[0].var() == pair[1].var()) {
            return Ok(None);
        }
        let holds = |literal: Lit| evidence.binary_search(&literal).is_ok();
        let alone = evidence.iter().filter(|own| !self.has(own.var()));
        let mut changed: Vec<_> =
            alone.map(|own| (own.var(), constant(!own.is_negative()))).collect();
        for members in self.touching(evidence.iter().map(|own| own.var())).groups() {
            match members.iter().filter(|var| holds(var.positive())).count() {
                0 => {}
                1 => {
                    changed
                        .extend(members.iter().map(|&var| (var, constant(holds(var.positive())))));
                    continue;
                }
                _ => return Ok(None),
            }
            let mut cases = cases(members, &of)?;
            let ruled_out = members.iter().zip(&mut cases).filter(|(var, _)| holds(var.negative()));
            ruled_out.for_each(|(_, case)| *case = 0.0);
            let total = cases.iter().fold(DoubleFloat::ZERO, |total, &case| total + case.into());
            let share = |case: f64| in_proportion(case, total.minus(case.into()).max(0.0));
            changed.extend(members.iter().zip(cases).map(|(&var, case)| (var, share(case))));
        }
        Ok(Some(changed))
    }
}

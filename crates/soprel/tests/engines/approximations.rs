//! The classical approximations against their definitions, and their bounds against exact fractions.

use num_rational::BigRational;
use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use soprel::{
    Bounds, Budget, Dnf, Error, Lit, Probabilities, Stop,
    approximation::{Guarantee, min_cut_upper_bound, rare_event, sylvester_poincare},
};

use crate::{
    properties::{by_fractions, formulas, numerators, parsed},
    uniform,
};

fn contains(bounds: Bounds, (value, complement): &(BigRational, BigRational)) -> bool {
    let fraction = |float: f64| BigRational::from_float(float).unwrap();
    let (lower, upper) = (bounds.lower(), bounds.upper());
    (fraction(lower.value())..=fraction(upper.value())).contains(value)
        && (fraction(upper.complement())..=fraction(lower.complement())).contains(complement)
}

/// The sum over all ways to join `missing` more of `products` to `chosen`.
fn term(products: &[&[Lit]], missing: usize, chosen: &[Lit], probabilities: &Probabilities) -> f64 {
    if missing > 0 {
        let with = |n: usize| {
            term(&products[n + 1..], missing - 1, &[chosen, products[n]].concat(), probabilities)
        };
        return (0..products.len()).map(with).sum();
    }
    let literals: std::collections::BTreeSet<Lit> = chosen.iter().copied().collect();
    let weight = |&lit: &Lit| match probabilities.get(lit.var()).unwrap() {
        _ if literals.contains(&!lit) => 0.0,
        own if lit.is_negative() => own.complement(),
        own => own.value(),
    };
    literals.iter().map(weight).product()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 300, ..Default::default() })]

    #[test]
    fn every_figure_is_as_defined_and_every_guarantee_holds(
        dnf in formulas(8),
        is_monotone: bool,
        numerators in vec(numerators(), 8),
    ) {
        let positive = dnf.products().map(|product| product.iter().map(|lit| lit.var().positive()));
        let dnf = if is_monotone { positive.collect() } else { dnf.clone() };
        let (budget, probabilities) = (&Budget::new(), &parsed(&numerators));
        let (truth, products) = (by_fractions(&dnf, &numerators), dnf.products().collect::<Vec<_>>());
        let series = sylvester_poincare(&dnf, probabilities, 4, budget).unwrap();
        prop_assert_eq!(series.terms().len(), dnf.len().clamp(1, 4));
        for (k, (&found, sum)) in (1..).zip(series.terms().iter().zip(series.partial_sums())) {
            let expected = term(&products, k, &[], probabilities);
            prop_assert!((found - expected).abs() <= 1e-13 * expected, "term {}", k);
            prop_assert_eq!(sum.guarantee(), if k % 2 == 1 { Guarantee::UpperBound } else { Guarantee::LowerBound });
            prop_assert!(contains(sum.bounds(), &truth));
        }
        prop_assert!(contains(series.bounds(), &truth));
        prop_assert_eq!(rare_event(&dnf, probabilities, budget).unwrap(), series.partial_sums()[0]);

        let min_cut = min_cut_upper_bound(&dnf, probabilities, budget).unwrap();
        let log_none: f64 = products.iter().map(|product| (-term(&[], 0, product, probabilities)).ln_1p()).sum();
        prop_assert!((min_cut.value() + log_none.exp_m1()).abs() <= 1e-13 * min_cut.value());
        prop_assert!(contains(min_cut.bounds(), &truth));
        prop_assert!(!is_monotone || min_cut.guarantee() == Guarantee::UpperBound);
    }
}

#[test]
fn the_min_cut_figure_guarantees_nothing_where_a_variable_has_both_signs() {
    let certain = Dnf::from_signed([[1], [-1]]).unwrap();
    let figure = min_cut_upper_bound(&certain, &uniform("1/2"), &Budget::new()).unwrap();
    assert_eq!(
        (figure.value(), figure.guarantee(), figure.bounds()),
        (0.75, Guarantee::Estimate, Bounds::TRIVIAL)
    );
}

#[test]
fn the_whole_development_closes_in_on_the_probability() {
    let dnf = Dnf::from_signed((1..=11).map(|var| [var])).unwrap();
    let series = sylvester_poincare(&dnf, &uniform("1/2"), usize::MAX, &Budget::new()).unwrap();
    assert_eq!(series.terms()[4], 462.0 / 32.0);
    assert_eq!(series.partial_sums()[10].value(), 1.0 - 1.0 / 2048.0);
    assert!(series.bounds().upper().value() - series.bounds().lower().value() < 1e-10);
}

#[test]
fn a_limit_keeps_the_terms_that_were_finished() {
    let dnf = Dnf::from_signed((1..=300).map(|var| [var, var + 1])).unwrap();
    let budget = Budget::new().with_work_limit(200_000);
    let series = sylvester_poincare(&dnf, &uniform("0.01"), 5, &budget).unwrap();
    assert_eq!((series.terms().len(), series.stop()), (2, Some(Stop::Work)));
    let none = Budget::new().with_work_limit(0);
    assert_eq!(rare_event(&dnf, &uniform("0.01"), &none), Err(Error::Stopped(Stop::Work)));
}

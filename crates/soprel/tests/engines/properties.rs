//! Random formulas against the truth table, and the truth table against exact fractions.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};
use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use soprel::{Budget, Dnf, Probabilities, Probability, TruthTableEngine};

use crate::{all_engines, assert_close, exact, scalable_engines};

/// A probability as a numerator over 10^30.
pub(crate) fn numerators() -> impl Strategy<Value = u128> {
    const ONE: u128 = 10_u128.pow(30);
    let small = || (1..10_u128, 0..30_u32).prop_map(|(digit, zeros)| digit * 10_u128.pow(zeros));
    prop_oneof![4 => small(), 4 => small().prop_map(|n| ONE - n), 4 => 0..ONE, 1 => Just(0), 1 => Just(ONE)]
}

pub(crate) fn parsed(numerators: &[u128]) -> Probabilities {
    Probabilities::from_values(
        numerators.iter().map(|n| format!("{n}e-30").parse::<Probability>().unwrap()),
    )
    .unwrap()
}

fn products(variables: i32, most: usize) -> impl Strategy<Value = Vec<Vec<i32>>> {
    vec(vec(prop_oneof![3 => 1..=variables, 1 => -variables..0], 1..6), 0..most)
}

pub(crate) fn formulas(variables: i32) -> impl Strategy<Value = Dnf> {
    products(variables, 25).prop_map(|products| Dnf::from_signed(products).unwrap())
}

/// Small formulas in which variables are replaced, again and again, by sums and products of two.
/// Sometimes one product is then lost, which leaves groups that are almost, but not quite, there.
pub(crate) fn grouped_formulas() -> impl Strategy<Value = Dnf> {
    let splits = vec((1..10, any::<bool>(), any::<bool>()), 0..=6);
    (products(4, 6), splits, 0..20_usize).prop_map(|(mut products, splits, lost)| {
        for (fresh, (old, is_sum, is_negated)) in (5..).zip(splits) {
            let fresh = if is_negated { -fresh } else { fresh };
            for position in 0..products.len() {
                let product = &mut products[position];
                match (product.contains(&old), is_sum) {
                    (false, _) => {}
                    (true, false) => product.push(fresh),
                    (true, true) => {
                        let twin = product
                            .iter()
                            .map(|&lit| if lit == old { fresh } else { lit })
                            .collect();
                        products.push(twin);
                    }
                }
            }
        }
        if lost < products.len() {
            products.remove(lost);
        }
        Dnf::from_signed(products).unwrap()
    })
}

pub(crate) fn by_fractions(dnf: &Dnf, numerators: &[u128]) -> (BigRational, BigRational) {
    let one = 10_u128.pow(30);
    let is_set = |row: usize, index: usize| row >> index & 1 == 1;
    let holds = |&row: &usize| {
        dnf.products().any(|product| {
            product.iter().all(|lit| is_set(row, lit.var().index()) != lit.is_negative())
        })
    };
    let weight = |row| -> BigInt {
        numerators
            .iter()
            .enumerate()
            .map(|(index, &n)| if is_set(row, index) { n } else { one - n })
            .product()
    };
    let total = (0..1 << numerators.len()).filter(holds).map(weight).sum();
    let value = BigRational::new(total, BigInt::from(one).pow(numerators.len() as u32));
    (value.clone(), BigRational::one() - value)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 500, ..Default::default() })]

    #[test]
    fn the_truth_table_agrees_with_exact_fractions(dnf in formulas(8), numerators in vec(numerators(), 8)) {
        let (value, complement) = by_fractions(&dnf, &numerators);
        let expected = (value.to_f64().unwrap(), complement.to_f64().unwrap());
        assert_close(exact(&TruthTableEngine::new(), &dnf, &parsed(&numerators)), expected, "truth table");
    }

    #[test]
    fn engines_agree_with_the_truth_table(
        dnf in prop_oneof![formulas(10), grouped_formulas()],
        numerators in vec(numerators(), 10),
    ) {
        let probabilities = parsed(&numerators);
        let expected = exact(&TruthTableEngine::new(), &dnf, &probabilities);
        for (name, engine) in scalable_engines() {
            assert_close(exact(&*engine, &dnf, &probabilities), (expected.value(), expected.complement()), &name);
        }
    }

    #[test]
    fn bounds_contain_the_exact_fraction_at_any_budget(
        dnf in prop_oneof![formulas(8), products(8, 8).prop_map(|products| {
            Dnf::from_signed(products.into_iter().map(|product| product.into_iter().map(i32::abs))).unwrap()
        })],
        numerators in vec(numerators(), 8),
        work in 0..600_u64,
    ) {
        let (value, complement) = by_fractions(&dnf, &numerators);
        let fraction = |float: f64| BigRational::from_float(float).unwrap();
        for (name, engine) in all_engines().into_iter().filter(|(name, _)| !name.contains("factorize false")) {
            let solution = engine.solve(&dnf, &parsed(&numerators), &Budget::new().with_work_limit(work)).unwrap();
            if let Ok(found) = solution.exact() {
                assert_close(found, (value.to_f64().unwrap(), complement.to_f64().unwrap()), &name);
                continue;
            }
            let (lower, upper) = (solution.bounds().lower(), solution.bounds().upper());
            prop_assert!((fraction(lower.value())..=fraction(upper.value())).contains(&value), "{}", name);
            prop_assert!((fraction(upper.complement())..=fraction(lower.complement())).contains(&complement), "{}", name);
        }
    }
}

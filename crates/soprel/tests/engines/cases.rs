//! Named cases that every engine must pass. A fault that is found gets a row here.

use soprel::{Budget, Dnf, Error, Probabilities, Probability};

use crate::{all_engines, assert_close, exact, uniform};

const ALMOST_ONE: &str = "0.999999999999999999999999999999";

/// A name, the products, the probability of every variable, and the two sides of the answer.
type Case = (&'static str, &'static [&'static [i32]], &'static str, (f64, f64));

const CASES: &[Case] = &[
    ("no product", &[], "0.3", (0.0, 1.0)),
    ("the empty product", &[&[]], "0.3", (1.0, 0.0)),
    ("the empty product among others", &[&[1, 2], &[], &[3]], "0.3", (1.0, 0.0)),
    ("one literal", &[&[1]], "0.3", (0.3, 0.7)),
    ("one negated literal", &[&[-1]], "0.3", (0.7, 0.3)),
    ("only a contradiction", &[&[1, -1]], "0.3", (0.0, 1.0)),
    ("a contradiction on the last variable", &[&[1], &[2, -2]], "0.3", (0.3, 0.7)),
    ("a tautology", &[&[1], &[-1]], "0.3", (1.0, 0.0)),
    ("duplicates", &[&[1, 2], &[2, 1, 1], &[1, 2]], "0.3", (0.09, 0.91)),
    ("absorption", &[&[1, 2, 3], &[1], &[1, -2]], "0.3", (0.3, 0.7)),
    ("exclusive or", &[&[1, -2], &[-1, 2]], "0.3", (0.42, 0.58)),
    ("two of three", &[&[1, 2], &[1, 3], &[2, 3]], "0.2", (0.104, 0.896)),
    ("the bridge", &[&[1, 4], &[2, 5], &[1, 3, 5], &[2, 3, 4]], "0.9", (0.97848, 0.02152)),
    ("a parallel group of mixed signs", &[&[1, 3], &[-2, 3]], "0.3", (0.237, 0.763)),
    ("a series group of mixed signs", &[&[-1, 2], &[3]], "0.3", (0.447, 0.553)),
    ("all impossible", &[&[1, 2], &[-1, 3]], "0", (0.0, 1.0)),
    ("impossible and negated", &[&[1, 2], &[-1, -3]], "0", (1.0, 0.0)),
    ("all certain", &[&[1, 2], &[-1, 3]], "1", (1.0, 0.0)),
    ("tiny", &[&[1, 2], &[2, 3]], "1e-30", (2e-60, 1.0)),
    ("tiny, through negation", &[&[-1, -2], &[-2, -3]], ALMOST_ONE, (2e-60, 1.0)),
    ("almost certain", &[&[1, 2], &[1, 3], &[2, 3]], ALMOST_ONE, (1.0, 3e-60)),
    ("at the edge of the range", &[&[1, 2], &[2, 3]], "1e-150", (2e-300, 1.0)),
    (
        "a tautology that only branching shows",
        &[&[1, 2], &[1, -2], &[-1, 3], &[-1, -3]],
        "1e-200",
        (1.0, 0.0),
    ),
    ("far-apart indices", &[&[7, i32::MAX], &[-i32::MAX, 1_000_000]], "1/2", (0.5, 0.5)),
];

#[test]
fn named_cases() {
    for (engine_name, engine) in all_engines() {
        for &(name, products, each, expected) in CASES {
            let dnf = Dnf::from_signed(products.iter().map(|product| product.to_vec())).unwrap();
            let found = exact(&*engine, &dnf, &uniform(each));
            assert_close(found, expected, &format!("{name} by {engine_name}"));
            assert!(!found.underflows());
        }
    }
}

#[test]
fn all_functions_of_three_variables() {
    let values = [0.5, 0.25, 0.0625];
    let probabilities = Probabilities::from_values(values).unwrap();
    let is_set = |row: u32, i: usize| row >> i & 1 == 1;
    let minterm =
        |row| [0, 1, 2].map(|i| if is_set(row, i) { i as i32 + 1 } else { -(i as i32) - 1 });
    let weight = |row| {
        (0..3).map(|i| if is_set(row, i) { values[i] } else { 1.0 - values[i] }).product::<f64>()
    };
    for (name, engine) in all_engines() {
        for function in 0..256 {
            let rows = (0..8).filter(|&row| is_set(function, row as usize));
            let dnf = Dnf::from_signed(rows.clone().map(minterm)).unwrap();
            let expected: f64 = rows.map(weight).sum();
            assert_close(exact(&*engine, &dnf, &probabilities), (expected, 1.0 - expected), &name);
        }
    }
}

#[test]
fn a_missing_probability_is_an_error_even_where_it_cannot_matter() {
    let only_first = Probabilities::from_values([Probability::ONE]).unwrap();
    for (name, engine) in all_engines() {
        let solved = engine.solve(
            &Dnf::from_signed([vec![1], vec![1, 5]]).unwrap(),
            &only_first,
            &Budget::new(),
        );
        assert!(
            matches!(solved, Err(Error::MissingProbability { name, .. }) if name == "5"),
            "{name}"
        );
    }
}

#[test]
fn a_result_below_the_range_of_f64_says_so() {
    for (name, engine) in all_engines() {
        let solve = |dnf: Dnf, each| engine.solve(&dnf, &uniform(each), &Budget::new()).unwrap();
        let rare = solve(Dnf::from_signed([1..=12]).unwrap(), "1e-30");
        assert!(rare.exact().unwrap().underflows(), "{name}");
        assert_eq!(
            (rare.bounds().lower().value(), rare.bounds().upper().value()),
            (0.0, f64::MIN_POSITIVE)
        );

        let two_signed = (1..=5)
            .flat_map(|var| [vec![var, -var - 1], vec![-var, var + 1]])
            .chain([vec![-1, -2]]);
        assert!(
            solve(Dnf::from_signed(two_signed).unwrap(), "1e-100").exact().unwrap().underflows(),
            "{name}"
        );

        let sure = solve(Dnf::from_signed((1..=12).map(|var| [var])).unwrap(), ALMOST_ONE);
        assert!(sure.exact().unwrap().underflows(), "{name}");
        assert_eq!(sure.bounds().lower().complement(), f64::MIN_POSITIVE);
    }
}

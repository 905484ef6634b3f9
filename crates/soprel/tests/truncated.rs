//! Lists of the cut sets above a cut-off, which have lost the structure of their tree.

use soprel::{Auto, Budget, Dnf, IdaEngine, Probabilities, ProbabilityEngine, Stop};

/// Each of some trains fails by any of its parts, or by one that it shares with the next. Three must fail.
fn list(trains: usize, parts: usize, cutoff: f64) -> (Dnf, Probabilities) {
    let count = trains * parts;
    let chances: Vec<f64> =
        (0..count).map(|var| 0.1 * 10_f64.powf(-3.0 * (var * 7919 % 101) as f64 / 101.0)).collect();
    let are_apart = |a: usize, b: usize| {
        a / parts < b / parts && !(a / parts * 5 + b / parts * 3).is_multiple_of(4)
    };
    let mut products = Vec::new();
    for (a, b) in
        (0..count).flat_map(|a| (0..count).map(move |b| (a, b))).filter(|&(a, b)| are_apart(a, b))
    {
        let passes = |&c: &usize| are_apart(b, c) && chances[a] * chances[b] * chances[c] >= cutoff;
        products.extend((0..count).filter(passes).map(|c| [a, b, c].map(|var| var as i32 + 1)));
    }
    (Dnf::from_signed(products).unwrap(), Probabilities::from_values(chances).unwrap())
}

#[test]
fn the_default_engine_agrees_with_another_and_its_bounds_close_in() {
    let (dnf, probabilities) = list(14, 7, 1e-7);
    let solve = |budget: Budget| Auto::new().solve(&dnf, &probabilities, &budget).unwrap();
    let expected = IdaEngine::new()
        .solve(&dnf, &probabilities, &Budget::new())
        .unwrap()
        .exact()
        .unwrap()
        .value();
    let exact = solve(Budget::new());
    assert!((exact.exact().unwrap().value() / expected - 1.0).abs() < 1e-12);
    assert_eq!(exact.engine(), "cached");

    let bounded = solve(Budget::new().with_tolerance(0.02));
    assert_eq!(bounded.exact(), Err(Stop::Tolerance));
    assert!(
        (bounded.bounds().lower().value()..bounded.bounds().upper().value()).contains(&expected)
    );
    for work in [1 << 20, 1 << 22, 1 << 24] {
        let bounds = solve(Budget::new().with_work_limit(work)).bounds();
        let slack = 1e-12 * expected;
        assert!(
            bounds.lower().value() - slack <= expected
                && expected <= bounds.upper().value() + slack
        );
    }
}

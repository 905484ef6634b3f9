//! The default engine's choices, judged by counted work.

use std::num::NonZeroUsize;

use soprel::{
    Auto, BddEngine, Budget, Dnf, EsopEngine, Probabilities, Probability, ProbabilityEngine,
    Solution, Stop,
};

/// Products of four out of so many variables.
fn random(variables: u64, products: usize) -> Vec<Vec<i32>> {
    let mut state = 1_u64;
    let mut draw = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        1 + ((state >> 33) % variables) as i32
    };
    (0..products).map(|_| (0..4).map(|_| draw()).collect()).collect()
}

/// Neighbours in a strip of width 4, over variables from 101.
fn strip() -> Vec<Vec<i32>> {
    (101..700).flat_map(|first| [vec![first, first + 1], vec![first, first + 4]]).collect()
}

fn solved(engine: &dyn ProbabilityEngine, products: &[Vec<i32>], budget: Budget) -> Solution {
    let each = Probabilities::uniform(Probability::new(0.02).unwrap());
    engine.solve(&Dnf::from_signed(products.iter().cloned()).unwrap(), &each, &budget).unwrap()
}

#[test]
fn each_part_gets_its_own_engine_on_any_threads() {
    let (parts, limit) =
        ([random(40, 1200), strip()], || Budget::new().with_work_limit(40_000_000));
    let singles = [
        solved(&EsopEngine::new(), &parts[0], limit()),
        solved(&BddEngine::new(), &parts[1], limit()),
    ];
    let both = solved(&Auto::new(), &parts.concat(), limit());
    let expected: f64 = singles.iter().map(|own| own.exact().unwrap().complement()).product();
    assert!((both.exact().unwrap().complement() / expected - 1.0).abs() < 1e-12);
    assert_eq!(
        (
            parts.each_ref().map(|part| solved(&Auto::new(), part, limit()).engine().to_owned()),
            both.engine()
        ),
        (["esop", "bdd"].map(String::from), "bdd+esop")
    );
    assert_eq!(
        solved(
            &Auto::new(),
            &parts.concat(),
            Budget::new().with_threads(NonZeroUsize::new(3).unwrap())
        ),
        both
    );
}

#[test]
fn a_formula_too_hard_for_both_has_bounds() {
    let hard = random(150, 2000);
    let [rough, fine] =
        [1e-1, 2e-2].map(|width| solved(&Auto::new(), &hard, Budget::new().with_tolerance(width)));
    assert_eq!([rough.exact(), fine.exact()], [Err(Stop::Tolerance); 2]);
    assert!(rough.bounds().relative_width() <= 1e-1 && fine.bounds().relative_width() <= 2e-2);
    assert!(rough.bounds().intersection(fine.bounds()).is_ok());
    assert_eq!(
        solved(&Auto::new(), &hard, Budget::new().with_memory_limit(2 << 20)).exact(),
        Err(Stop::Memory)
    );
}

//! The cached search against the truth table and against closed forms.

use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use sop_core::{
    Bounds, Budget, CircuitBuilder, Dnf, Meter, Probabilities, Probability, ProbabilityEngine,
    Stop, TruthTableEngine,
    schedule::{Step, Task, Turn},
    support::{collections::var_at, precise::PreciseProbability, simplify::is_contradictory},
};

use super::CachedSearch;

/// The result, and every interval on the way. Each turn is one step, and is first tried with too little work.
fn run(mut task: CachedSearch<'_>, budget: &Budget) -> Result<(Probability, Vec<Bounds>), Stop> {
    let meter = &mut Meter::start(budget);
    let mut intervals = Vec::new();
    task.prepare(meter)?;
    for attempt in 0.. {
        let work = if attempt % 2 == 0 { attempt % 200 } else { u64::MAX };
        let step = meter.attempt(work, |meter| task.advance(Turn { work: 1, most: 1 }, meter))?;
        if let Some(Step::Finished(findings)) = step {
            return Ok((findings.exact().unwrap().0.rounded(), intervals));
        }
        intervals.extend((intervals.last() != Some(&task.bounds())).then(|| task.bounds()));
    }
    unreachable!()
}

#[track_caller]
fn assert_close(found: Probability, expected: Probability) {
    for (found, expected) in
        [(found.value(), expected.value()), (found.complement(), expected.complement())]
    {
        assert!((found - expected).abs() <= 1e-13 * expected, "{found:e}, not {expected:e}");
    }
}

fn check(dnf: &Dnf, chances: &[Probability], expected: Probability, budget: &Budget) -> usize {
    let weights: Vec<PreciseProbability> = chances.iter().map(|&chance| chance.into()).collect();
    assert_close(run(CachedSearch::new(dnf, &weights), budget).unwrap().0, expected);
    let (found, intervals) = run(CachedSearch::with_bounds(dnf, &weights), budget).unwrap();
    assert_close(found, expected);
    for bounds in &intervals {
        let (lower, upper) = (bounds.lower(), bounds.upper());
        assert!(
            (lower.value()..=upper.value()).contains(&expected.value()),
            "{expected} in {bounds}"
        );
        assert!(
            (upper.complement()..=lower.complement()).contains(&expected.complement()),
            "{expected} in {bounds}"
        );
    }
    intervals.len()
}

fn chances() -> impl Strategy<Value = Vec<Probability>> {
    let one = (prop_oneof![4 => 0.1..4.0, 1 => 4.0..15.0], 0..6).prop_map(
        |(exponent, side): (f64, _)| {
            let small = Probability::new(10_f64.powf(-exponent)).unwrap();
            if side == 0 { !small } else { small }
        },
    );
    vec(one, 12)
}

/// Some variables are only positive, some only negative, and from `mixed` on they have both signs.
fn formulas() -> impl Strategy<Value = Dnf> {
    (vec(vec((1..=12, any::<bool>()), 1..8), 1..70), 6..18, 1..4_usize).prop_map(
        |(products, mixed, shortest)| {
            let literal = |&(var, coin): &(i32, bool)| {
                if var == 2 || var >= mixed && coin { -var } else { var }
            };
            let long_enough = products.iter().filter(|product| product.len() >= shortest);
            let drawn =
                Dnf::from_signed(long_enough.map(|product| product.iter().map(literal))).unwrap();
            drawn
                .products()
                .filter(|product| !is_contradictory(product))
                .map(<[_]>::to_vec)
                .collect()
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn values_and_bounds_agree_with_the_truth_table(dnf in formulas(), chances in chances()) {
        let probabilities = Probabilities::from_values(chances.clone()).unwrap();
        let expected = TruthTableEngine::new().solve(&dnf, &probabilities, &Budget::new()).unwrap();
        check(&dnf, &chances, expected.exact().unwrap(), &Budget::new());

        let mut builder = CircuitBuilder::new();
        let inputs: Vec<_> = (0..chances.len()).map(|var| builder.literal(var_at(var))).collect();
        let root = super::wire(&dnf, &inputs, &mut builder, &mut Meter::start(&Budget::new()))?;
        assert_close(builder.finish(root, &Budget::new())?.probability(&probabilities)?, expected.exact().unwrap());
    }
}

/// Three of nine trains fail, each by any of three parts. That has twins, and runs of many blocks.
#[test]
fn redundant_trains_have_their_closed_form_under_any_memory_limit() {
    let parts = || 0..27;
    let triples = parts().flat_map(|a| parts().flat_map(move |b| parts().map(move |c| [a, b, c])));
    let products = triples.filter(|[a, b, c]| a / 3 < b / 3 && b / 3 < c / 3);
    let dnf = Dnf::from_signed(products.map(|product| product.map(|part| part + 1))).unwrap();
    let chances: Vec<Probability> =
        parts().map(|part| Probability::new(0.3 / 1.4_f64.powi(part)).unwrap()).collect();
    let trains = chances
        .chunks(3)
        .map(|train| train.iter().map(|&part| part.into()).reduce(PreciseProbability::or).unwrap());
    let expected = PreciseProbability::at_least(3, trains, &mut Meter::start(&Budget::new()))
        .unwrap()
        .rounded();

    assert!(check(&dnf, &chances, expected, &Budget::new()) > 3);
    let weights: Vec<PreciseProbability> = chances.iter().map(|&chance| chance.into()).collect();
    let under = |bytes: usize| {
        run(CachedSearch::new(&dnf, &weights), &Budget::new().with_memory_limit(bytes))
    };
    let outcomes: Vec<_> = (1..40).map(|step| under(step * 15_000)).collect();
    assert!(outcomes.is_sorted_by_key(Result::is_ok) && outcomes[0] == Err(Stop::Memory));
    assert!(outcomes.last().unwrap().is_ok());
    outcomes.into_iter().flatten().for_each(|(found, _)| assert_close(found, expected));
}

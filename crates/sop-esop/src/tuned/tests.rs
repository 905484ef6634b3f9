//! Every path of the tuned method, with thresholds so low that small formulas take them all.

use std::{num::NonZeroUsize, sync::Arc};

use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use sop_core::{
    Budget, Dnf, Meter, Probabilities, Probability, ProbabilityEngine, Solution, TruthTableEngine,
    staged::Assembly,
    support::{collections::var_at, hashing::scatter, precise::PreciseProbability},
};

use super::{instructions::Instructions, rules::Tuning};
use crate::{EsopEngine, Method, stage::Searched};

const EVERY_SET: [Instructions; 3] =
    [Instructions::Portable, Instructions::Avx2, Instructions::Avx512];

/// The solution, which must be the same to the bit on every instruction set and thread count.
fn on_every_path(dnf: &Dnf, probabilities: &Probabilities, tuning: Tuning) -> Solution {
    let solutions = EVERY_SET.map(|instructions| {
        [1, 3].map(|threads| {
            let mut engine = EsopEngine::new();
            engine.tuning = Tuning { instructions, ..tuning };
            let budget = Budget::new().with_threads(NonZeroUsize::new(threads).unwrap());
            engine.solve(dnf, probabilities, &budget).unwrap()
        })
    });
    let [first, others @ ..] = solutions.as_flattened() else { unreachable!() };
    others.iter().for_each(|other| assert_eq!(other, first));
    first.clone()
}

#[track_caller]
fn assert_close(found: &Solution, expected: &Solution) {
    let (found, expected) = (found.exact().unwrap(), expected.exact().unwrap());
    assert_eq!(found.underflows(), expected.underflows());
    for (found, expected) in
        [(found.value(), expected.value()), (found.complement(), expected.complement())]
    {
        assert!((found - expected).abs() <= 1e-14 * expected, "{found:e}, not {expected:e}");
    }
}

fn tunings() -> impl Strategy<Value = Tuning> {
    let tiny = (0..40_usize, 0..=16_u32, 0..=16_u32, 0..10_u32).prop_map(
        |(word_literals, monotone, general, branch_variables)| Tuning {
            word_literals,
            table_variables: [monotone, general],
            branch_variables,
            patience: 1,
            ..Tuning::default()
        },
    );
    prop_oneof![4 => tiny, 1 => Just(Tuning::default())]
}

fn formulas() -> impl Strategy<Value = Dnf> {
    let products =
        (4..=18, 0..3_u32, 1..5_usize).prop_flat_map(|(variables, negation, shortest)| {
            vec(vec(prop_oneof![3 => 1..=variables, negation => -variables..0], shortest..7), 1..90)
        });
    products.prop_map(|products| Dnf::from_signed(products).unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 400, ..Default::default() })]

    #[test]
    fn all_paths_agree_with_the_truth_table(
        dnf in formulas(),
        values in vec(prop_oneof![4 => 0.01..0.99, 1 => Just(1e-15), 1 => Just(1.0 - 1e-15)], 18),
        tuning in tunings(),
    ) {
        let probabilities = Probabilities::from_values(values).unwrap();
        let expected = TruthTableEngine::new().solve(&dnf, &probabilities, &Budget::new()).unwrap();
        assert_close(&on_every_path(&dnf, &probabilities, tuning), &expected);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, cases: 120, ..Default::default() })]

    /// The reference is the cached search's circuit, which its own tests hold against the truth table.
    #[test]
    fn the_reverse_search_gives_every_importance(
        dnf in formulas(),
        values in vec(prop_oneof![8 => 0.01..0.99, 1 => Just(1e-15), 1 => Just(1.0 - 1e-15), 1 => Just(0.0)], 18),
        tuning in tunings(),
        (set, guess) in (0..3_usize, any::<bool>()),
    ) {
        let meter = &mut Meter::start(&Budget::new());
        let inputs: Vec<Probability> = values.into_iter().map(|value| Probability::new(value).unwrap()).collect();
        let mut searched = Searched::by_pivots(&dnf, PreciseProbability::constant(guess), meter)?;
        searched.tuning = Tuning { instructions: EVERY_SET[set], word_literals: tuning.word_literals.max(24), ..tuning };
        let searched = Arc::new(searched);
        let mut added = |mut assembly: Assembly| {
            let wires: Vec<_> = (0..inputs.len()).map(|var| assembly.builder.literal(var_at(var))).collect();
            let root = assembly.add(searched.clone(), &wires, meter).unwrap();
            (assembly, root)
        };
        let fresh = &mut Meter::start(&Budget::new());
        let (plain, root) = added(Assembly::for_circuit(fresh));
        let circuit = plain.into_circuit(root, fresh)?;
        let (assembly, root) = added(Assembly::for_stages(inputs.clone(), fresh));
        let mut reference = |row: &[Probability]| circuit.sides(&Probabilities::from_values(row.to_vec()).unwrap(), meter).unwrap();
        let has_importance = assembly.into_staged(root, fresh)?.assert_agrees(&inputs, &mut reference);
        prop_assert!(has_importance || reference(&inputs).as_constant().is_some());
    }
}

/// Dense products of two or three literals keep the tree small, whatever the number of variables.
#[test]
fn all_paths_and_methods_agree_around_the_word_sizes() {
    for (variables, negated) in
        [31, 32, 33, 63, 64, 65, 128, 129].into_iter().flat_map(|n| [(n, 0), (n, 1), (n, n)])
    {
        let draw = |a: i32, b: i32| scatter((a * 1000 + b) as u64);
        let pairs = (1..=variables).flat_map(|a| (1..a).map(move |b| (a, b)));
        let products =
            pairs.filter(|&(a, b)| draw(a, b) % 4 != 0).map(|(a, b)| match draw(b, a) % 16 {
                0 => vec![a, b, 1 + (draw(a, b) % variables as u64) as i32],
                _ => vec![a, b],
            });
        let negations = (1..=negated).map(|a| vec![-a, 1 + a % variables, 1 + (a + 6) % variables]);
        let dnf = Dnf::from_signed(products.chain(negations)).unwrap();
        let values = (0..variables).map(|index| f64::from(1 + index % 7) / 400.0);
        let probabilities = Probabilities::from_values(values).unwrap();

        let found =
            on_every_path(&dnf, &probabilities, Tuning { patience: 16, ..Tuning::default() });
        for method in [Method::SparseMatrix, Method::BitMatrix] {
            let engine = EsopEngine::new().with_method(method);
            assert_close(&found, &engine.solve(&dnf, &probabilities, &Budget::new()).unwrap());
        }
    }
}

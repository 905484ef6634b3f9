//! What is asked of a compiled circuit, against exact fractions and closed forms.

#![allow(deprecated)] // The older names must keep working, and share their code with those in `ask`.

use std::num::NonZeroUsize;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};
use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use soprel::{
    Budget, Circuit, CircuitBuilder, Dnf, Error, Evaluator, Formula, Fraction, IdaEngine, Names,
    Probabilities, Probability, SdpEngine, Var, Wire,
    tree::{BuildOptions, CommonCause, Expression, FaultTree, Logic, Method, Model, Operation},
};

const VARIABLES: usize = 7;
/// Numerators and denominators, as they are written.
const INPUTS: [(&str, &str); 9] = [
    ("1", "2"),
    ("3", "10"),
    ("2", "3"),
    ("1", "1000"),
    ("0", "1"),
    ("1", "1"),
    ("1", "1000000000000000000000000000000"),
    ("7", "10000000000000"),
    ("999999999999999999999999", "1000000000000000000000000"),
];

fn exact(dnf: &Dnf, inputs: &[BigRational]) -> BigRational {
    let holds = |row: &usize| {
        dnf.products().any(|product| {
            product.iter().all(|lit| (row >> lit.var().index() & 1 == 1) != lit.is_negative())
        })
    };
    let weight = |row: usize| {
        (0..VARIABLES)
            .map(|var| {
                if row >> var & 1 == 1 {
                    inputs[var].clone()
                } else {
                    BigRational::one() - &inputs[var]
                }
            })
            .product::<BigRational>()
    };
    (0..1 << VARIABLES).filter(holds).map(weight).sum()
}

#[track_caller]
fn assert_close(found: Probability, expected: &BigRational, tolerance: f64) {
    for (found, expected) in
        [(found.value(), expected.clone()), (found.complement(), BigRational::one() - expected)]
    {
        let expected = expected.to_f64().unwrap();
        assert!((found - expected).abs() <= tolerance * expected, "{found:e}, not {expected:e}");
    }
}

fn circuits(formula: &Formula) -> Result<Vec<Circuit>, Error> {
    let (budget, tree) = (&Budget::new(), Model::from(formula).build().unwrap());
    let by_tree = |method| {
        soprel::TreeEngine::new().with_method(method).compile(tree.tops().next().unwrap(), budget)
    };
    assert!(tree.names().iter().eq(formula.names().iter()));
    let by_terms = SdpEngine::kdh().disjoint_sum(formula.dnf(), budget)?.to_circuit(budget)?;
    Ok(vec![
        soprel::compile(formula, budget)?,
        IdaEngine::new().compile(formula.dnf(), budget)?,
        by_terms,
        by_tree(Method::Bdd)?,
        by_tree(Method::Elimination)?,
    ])
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(8), failure_persistence: None, cases: 120, ..Default::default() })]

    #[test]
    fn every_analysis_agrees_with_exact_fractions(
        products in vec(vec((1..=VARIABLES as i32, prop::bool::weighted(0.15)), 1..5), 0..7),
        inputs in vec(prop::sample::select(&INPUTS), VARIABLES),
    ) {
        let signed = products.iter().map(|product| product.iter().map(|&(var, is_negative)| if is_negative { -var } else { var }));
        let mut dnf = Dnf::from_signed(signed)?;
        // A contradictory product makes every variable known to the tree.
        dnf.push((0..VARIABLES).map(|var| Var::new(var).unwrap()).flat_map(|var| [var.positive(), var.negative()]));
        let given: Vec<Probability> = inputs.iter().map(|(over, under)| format!("{over}/{under}").parse().unwrap()).collect();
        let fractions: Vec<_> = inputs.iter().map(|(over, under)| BigRational::new(over.parse::<BigInt>().unwrap(), under.parse().unwrap())).collect();
        let forced = |var: usize, value: bool| {
            let mut inputs = fractions.clone();
            inputs[var] = if value { BigRational::one() } else { BigRational::zero() };
            exact(&dnf, &inputs)
        };
        let (top, conditional): (_, Vec<_>) = (exact(&dnf, &fractions), (0..VARIABLES).map(|var| [false, true].map(|value| forced(var, value))).collect());
        let (budget, formula) = (&Budget::new(), Formula::from_parts(dnf.clone(), Names::numbered(VARIABLES)?, Probabilities::from_values(given.clone())?)?);

        let mut measures = soprel::importance(&formula, budget)?;
        prop_assert_eq!(measures.len(), VARIABLES);
        for circuit in circuits(&formula)? {
            let fraction = circuit.fraction(formula.probabilities(), budget)?;
            prop_assert_eq!(fraction.to_string(), format!("{}/{}", top.numer(), top.denom()));
            assert_close(fraction.to_probability(), &top, 1e-16);

            let mut evaluator = Evaluator::new(&circuit, budget)?;
            assert_close(evaluator.probability(&given)?, &top, 1e-13);
            let cases = (0..VARIABLES).flat_map(|var| [Var::new(var).unwrap().negative(), Var::new(var).unwrap().positive()]);
            let batch: Vec<_> = cases.cycle().take(37).map(|literal| formula.probabilities().given([literal])?.to_vec(VARIABLES)).collect::<Result<_, _>>()?;
            for ((inputs, found), expected) in batch.iter().zip(evaluator.batch(&batch, budget)?).zip(conditional.iter().flatten().cycle()) {
                prop_assert_eq!(found, evaluator.probability(inputs)?);
                assert_close(found, expected, 1e-13);
            }
            measures.extend(evaluator.importance(formula.probabilities(), budget)?);
        }
        for own in measures {
            let [without, with] = &conditional[own.var().index()];
            assert_close(own.given(false), without, 1e-9);
            assert_close(own.given(true), with, 1e-9);
            let (birnbaum, smaller) = ((with - without).to_f64().unwrap(), own.top().value().min(own.top().complement()));
            prop_assert!((own.birnbaum() - birnbaum).abs() <= 1e-9 * birnbaum.abs() + 1e-22 * smaller, "{:e}, not {birnbaum:e}", own.birnbaum());
            prop_assert_eq!(own.risk_reduction_worth() == f64::INFINITY, without.is_zero() && !top.is_zero());
        }
    }

    #[test]
    fn importance_in_a_wide_diagram_agrees_with_evaluating_again(
        levels in vec((1e-6..0.6_f64, vec((0..8_usize, 0..8_usize, prop::bool::weighted(0.2)), 8)), 30),
    ) {
        let (mut builder, budget, mut inputs) = (CircuitBuilder::new(), &Budget::new(), Vec::new());
        let mut below = [Wire::TRUE, Wire::FALSE, Wire::FALSE, Wire::FALSE].repeat(2);
        for (index, (chance, nodes)) in levels.iter().enumerate() {
            let condition = builder.literal(Var::new(index)?);
            let decide = |&(then, otherwise, is_negated): &(usize, usize, bool)| {
                builder.decision(condition, if is_negated { !below[then] } else { below[then] }, below[otherwise])
            };
            below = nodes.iter().map(decide).collect();
            inputs.push(Probability::new(*chance)?);
        }
        let (circuit, probabilities) = (builder.finish(below[0], budget)?, Probabilities::from_values(inputs)?);
        for own in Evaluator::new(&circuit, budget)?.importance(&probabilities, budget)? {
            for (value, literal) in [(false, own.var().negative()), (true, own.var().positive())] {
                let (found, expected) = (own.given(value), circuit.probability(&probabilities.given([literal])?)?);
                for (found, expected) in [(found, expected), (!found, !expected)] {
                    prop_assert!((found.value() - expected.value()).abs() <= 1e-9 * expected.value());
                }
            }
        }
    }
}

#[test]
fn a_minor_variable_keeps_its_birnbaum_where_both_branches_agree_in_18_digits() {
    let (mut builder, budget) = (CircuitBuilder::new(), &Budget::new());
    let events: Vec<Wire> =
        (0..13).map(|index| builder.literal(Var::new(index).unwrap())).collect();
    let (major, minor) =
        (builder.or([events[1], events[2]]), builder.and(events[3..].iter().copied()));
    let either = builder.or([major, minor]);
    let top = builder.decision(events[0], either, major);
    let evaluator = Evaluator::new(&builder.finish(top, budget).unwrap(), budget).unwrap();
    let each = Probabilities::uniform("0.01".parse().unwrap());
    let birnbaum = evaluator.importance(&each, budget).unwrap()[0].birnbaum();
    assert!((birnbaum / 0.9801e-20 - 1.0).abs() < 1e-9, "{birnbaum:e}");
}

#[test]
fn each_measure_follows_its_definition() {
    let mut formula = soprel::io::parse("a*b + a*c").unwrap();
    [("a", 0.1), ("b", 0.5), ("c", 0.2)]
        .into_iter()
        .for_each(|(name, value)| formula.set_probability(name, value).unwrap());
    let found = soprel::importance(&formula, &Budget::new()).unwrap();
    let b = found[1];
    let measures = [
        b.birnbaum(),
        b.criticality(),
        b.fussell_vesely(),
        b.diagnostic(),
        b.risk_achievement_worth(),
        b.risk_reduction_worth(),
        (!b).risk_achievement_worth(),
    ];
    for (found, expected) in measures.into_iter().zip([
        0.08,
        2.0 / 3.0,
        2.0 / 3.0,
        5.0 / 6.0,
        5.0 / 3.0,
        3.0,
        0.98 / 0.94,
    ]) {
        assert!((found / expected - 1.0).abs() < 1e-14, "{found}, not {expected}");
    }
    assert_eq!(found[0].risk_reduction_worth(), f64::INFINITY);
}

#[test]
fn a_deep_circuit_keeps_its_digits_and_a_fraction_has_no_least_size() {
    const LENGTH: usize = 20_000;
    let (budget, each) = (&Budget::new(), "0.9999".parse().unwrap());
    let (mut manager, all) = soprel::BddEngine::new()
        .compile(&Dnf::from_signed([1..=LENGTH as i32]).unwrap(), budget)
        .unwrap();
    let mut evaluator = Evaluator::new(&manager.to_circuit(&all).unwrap(), budget).unwrap();
    let (inputs, expected) = (vec![each; LENGTH], (LENGTH as f64 * (-1e-4_f64).ln_1p()).exp());
    assert!((evaluator.probability(&inputs).unwrap().value() / expected - 1.0).abs() < 1e-14);
    assert!(evaluator.probability(&inputs[1..]).is_err());
    let measures = evaluator
        .importance(
            &Probabilities::uniform(each),
            &budget.clone().with_work_limit(1000 * LENGTH as u64),
        )
        .unwrap();
    assert!(measures.iter().all(|own| own.given(false) == Probability::ZERO));

    let mut tiny = soprel::io::parse("a*b*c").unwrap();
    tiny.probabilities_mut().set_default("2.5e-200".parse().unwrap());
    let fraction =
        soprel::compile(&tiny, budget).unwrap().fraction(tiny.probabilities(), budget).unwrap();
    assert_eq!(
        (format!("{fraction:.3e}"), fraction.to_probability().underflows()),
        ("1.563e-599".to_owned(), true)
    );
    assert_eq!(
        format!("{:.2e}", Fraction::from("0.9996".parse::<Probability>().unwrap())),
        "1.00e0"
    );
}

fn single(value: Expression) -> FaultTree {
    let mut model = Model::new();
    model.add_basic_event("a", value).add_gate("top", Logic::or(["a"]));
    model.build().unwrap()
}

#[test]
fn each_deviate_has_its_mean_and_spread() {
    use Operation as O;
    let sigma: f64 = 3_f64.ln() / 1.644_853_626_951_472;
    let cases: [(Operation, &[f64], f64, f64); 8] = [
        (O::UniformDeviate, &[0.1, 0.4], 0.25, 0.3 / 12_f64.sqrt()),
        (O::NormalDeviate, &[0.3, 0.02], 0.3, 0.02),
        (O::LognormalDeviate, &[1e-3, 3.0, 0.95], 1e-3, 1e-3 * (sigma * sigma).exp_m1().sqrt()),
        (
            O::LognormalDeviate,
            &[-7.0, 0.5],
            (-6.875_f64).exp(),
            (-6.875_f64).exp() * 0.25_f64.exp_m1().sqrt(),
        ),
        (O::GammaDeviate, &[0.5, 1e-3], 5e-4, 1e-3 * 0.5_f64.sqrt()),
        (O::GammaDeviate, &[9.0, 1e-3], 9e-3, 3e-3),
        (O::BetaDeviate, &[2.0, 6.0], 0.25, (12.0 / 576.0_f64).sqrt()),
        (O::Histogram, &[0.0, 1.0, 0.1, 4.0, 0.5], 0.4, 0.03_f64.sqrt()),
    ];
    for (operation, arguments, mean, deviation) in cases {
        let tree = single(Expression::apply(operation, arguments.iter().copied()));
        let found =
            soprel::uncertainty(tree.top("top").unwrap(), 40_000, 1, &Budget::new()).unwrap();
        assert!(
            (found.mean() - mean).abs() < 4.0 * deviation / 200.0,
            "{operation:?}: {}",
            found.mean()
        );
        assert!(
            (found.standard_deviation() / deviation - 1.0).abs() < 0.04,
            "{operation:?}: {}",
            found.standard_deviation()
        );
        if arguments.len() == 3 {
            assert!(
                (found.quantile(0.95).value() / found.quantile(0.5).value() - 3.0).abs() < 0.08
            );
        }
    }
}

fn pumps() -> Model {
    let mut model = Model::new();
    let fails = Expression::apply(
        Operation::Exponential,
        [Expression::parameter("rate"), Expression::mission_time()],
    );
    model.add_parameter("rate", Expression::apply(Operation::UniformDeviate, [0.0, 2e-7]));
    model.add_basic_event("a", fails.clone()).add_basic_event("b", fails.clone());
    model.add_common_cause_group("valves", CommonCause::BetaFactor, ["c", "d"], fails, [0.1]);
    model.add_gate("pumps", Logic::and(["a", "b"])).add_gate("lines", Logic::and(["c", "d"]));
    model
}

#[test]
fn events_that_share_a_parameter_vary_together_on_any_threads() {
    let tree = pumps().build().unwrap();
    let on = |threads, seed| {
        soprel::uncertainty(
            tree.top("pumps").unwrap(),
            300_001,
            seed,
            &Budget::new().with_threads(NonZeroUsize::new(threads).unwrap()),
        )
        .unwrap()
    };
    let (found, at_the_mean) =
        (on(1, 5), soprel::probability(tree.top("pumps").unwrap()).unwrap().value());
    assert!((found.mean() / at_the_mean - 4.0 / 3.0).abs() < 0.01 && found.clamped() == 0);
    assert!(found == on(3, 5) && found != on(1, 6));

    let wide = single(Expression::apply(Operation::NormalDeviate, [0.0, 0.1]));
    let found = soprel::uncertainty(wide.top("top").unwrap(), 1000, 0, &Budget::new()).unwrap();
    assert!((450..550).contains(&found.clamped()) && found.quantile(0.25) == Probability::ZERO);
}

#[test]
fn a_curve_over_time_is_the_model_built_at_each() {
    let (mut tree, hours, budget) =
        (pumps().build().unwrap(), [0.0, 24.0, 1e5, 1e9], &Budget::new());
    for name in ["pumps", "lines"] {
        for (found, hours) in soprel::over_time(tree.top(name).unwrap(), &hours, budget)
            .unwrap()
            .into_iter()
            .zip(hours)
        {
            let again = pumps().build_with(&BuildOptions::new().with_mission_time(hours)).unwrap();
            let expected = soprel::probability(again.top(name).unwrap()).unwrap();
            assert!((found.value() - expected.value()).abs() <= 1e-14 * expected.value());
            assert!(
                (found.complement() - expected.complement()).abs() <= 1e-14 * expected.complement()
            );
        }
    }
    let evidence = ["a", "b"].map(|name| tree.names().require(name).unwrap().positive());
    *tree.probabilities_mut() = tree.probabilities().given(evidence).unwrap();
    assert_eq!(
        soprel::over_time(tree.top("pumps").unwrap(), &[0.0], budget).unwrap(),
        [Probability::ONE]
    );

    let growing =
        single(Expression::apply(Operation::Mul, [1e-5.into(), Expression::mission_time()]));
    let error = soprel::over_time(growing.top("top").unwrap(), &[1e6], budget).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the probability of `a` cannot be computed: it lies outside [0, 1]"
    );
}

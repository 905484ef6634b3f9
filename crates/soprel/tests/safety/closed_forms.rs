//! The voted architectures of IEC 61508, and lifetimes.

use soprel::{
    Budget, Demand, Formula, Law, MissionOptions, Network, Undefined,
    tree::{CommonCause, Expression, Logic, Model, Operation},
};

use crate::{assert_figure, assert_near, follow, law, simpson, tree_of};

const RATE: f64 = 2e-5;
const YEAR: f64 = 8760.0;

fn tested(rate: f64, first: f64) -> Expression {
    Law::new(rate).with_tests(YEAR, first).into()
}

fn failed(hazard: f64) -> f64 {
    -(-hazard).exp_m1()
}

/// The mean over a year of a reliability that is a sum of exponentials, each a weight and a rate.
fn mean_reliability(terms: &[(f64, f64)]) -> f64 {
    terms.iter().map(|(weight, rate)| weight * failed(rate * YEAR) / (rate * YEAR)).sum()
}

#[test]
fn voted_channels_with_and_without_a_common_cause() {
    for beta in [0.0, 0.1] {
        let (own, common) = ((1.0 - beta) * RATE, beta * RATE);
        let architectures = [
            (1, 1, vec![(1.0, own)]),
            (2, 2, vec![(2.0, own), (-1.0, 2.0 * own)]),
            (2, 3, vec![(3.0, 2.0 * own), (-2.0, 3.0 * own)]),
        ];
        for (failing, channels, terms) in architectures {
            let terms: Vec<_> =
                terms.into_iter().map(|(weight, rate)| (weight, rate + common)).collect();
            let names = &["a", "b", "c"][..channels];
            let top =
                || Logic::or([Logic::at_least(failing, names.iter().copied()), "common".into()]);
            let events = |law: &dyn Fn(f64) -> Expression| {
                names
                    .iter()
                    .map(|&name| (name, law(own)))
                    .chain([("common", law(common))])
                    .collect::<Vec<_>>()
            };
            let found = follow(&tree_of(top(), &events(&|rate| tested(rate, YEAR))), 10.0 * YEAR);
            let peak =
                1.0 - terms.iter().map(|(weight, rate)| weight * (-rate * YEAR).exp()).sum::<f64>();
            assert_figure(found.average_probability(), 1.0 - mean_reliability(&terms));
            assert_figure(found.average_complement(), mean_reliability(&terms));
            assert_near(found.peak().probability().value(), peak, 1e-11);
            assert_near(found.peak().hours(), YEAR, 1e-11);
            assert_figure(found.expected_failures().unwrap(), 10.0 * peak);
            assert_figure(found.average_frequency().unwrap(), peak / YEAR);
            assert_eq!(found.mean_time_to_failure(), Err(Undefined::Repaired));

            let found = follow(&tree_of(top(), &events(&|rate| Law::new(rate).into())), YEAR);
            let lifetime = terms.iter().map(|(weight, rate)| weight / rate).sum();
            assert_figure(found.mean_time_to_failure().unwrap(), lifetime);
            let density =
                terms.iter().map(|(weight, rate)| weight * rate * (-rate * YEAR).exp()).sum();
            assert_near(found.end().frequency().unwrap(), density, 1e-11);
        }
    }
}

#[test]
fn a_beta_factor_group_shares_out_the_probability() {
    let mut model = Model::new();
    model.add_gate("top", Logic::and(["a", "b"]));
    model.add_common_cause_group(
        "both",
        CommonCause::BetaFactor,
        ["a", "b"],
        tested(RATE, YEAR),
        [0.1],
    );
    let found = follow(&model.build().unwrap(), 3.0 * YEAR);
    let at = |hours: f64| {
        let (own, common) = (0.9 * failed(RATE * hours), 0.1 * failed(RATE * hours));
        common + (1.0 - common) * own * own
    };
    assert_figure(found.average_probability(), simpson(0.0, YEAR, at) / YEAR);
    assert_figure(found.expected_failures().unwrap(), 3.0 * at(YEAR));
}

#[test]
fn staggered_tests() {
    let half = YEAR / 2.0;
    let tree =
        tree_of(Logic::and(["a", "b"]), &[("a", tested(RATE, YEAR)), ("b", tested(RATE, half))]);
    let found = follow(&tree, 4.0 * YEAR);
    let first = |hours: f64| failed(RATE * hours).powi(2);
    let later = |hours: f64| failed(RATE * hours) * failed(RATE * (hours + half));
    assert_figure(
        found.average_probability(),
        (simpson(0.0, half, first) + 7.0 * simpson(0.0, half, later)) / (4.0 * YEAR),
    );
    assert_figure(found.expected_failures().unwrap(), first(half) + 7.0 * later(half));
    assert_near(found.peak().probability().value(), later(half), 1e-11);
}

#[test]
fn rare_failures_keep_their_digits() {
    let events = [("a", tested(1e-16, YEAR)), ("b", tested(1e-16, YEAR))];
    let found = follow(&tree_of(Logic::and(["a", "b"]), &events), 2.0 * YEAR);
    assert_figure(found.average_probability(), (1e-16 * YEAR).powi(2) / 3.0);
    assert_figure(found.average_frequency().unwrap(), 1e-32 * YEAR);
    // Beside a likely constant, the frequency is a tiny change of the probability.
    let top = Logic::or([Logic::and(["a", "b"]), "demand".into()]);
    let events = [("a", tested(1e-11, YEAR)), ("b", tested(1e-11, YEAR)), ("demand", 0.25.into())];
    let found = follow(&tree_of(top, &events), 2.0 * YEAR);
    assert_figure(found.average_frequency().unwrap(), 0.75 * failed(1e-11 * YEAR).powi(2) / YEAR);
    assert_eq!(found.constant_variables().len(), 1);
}

#[test]
fn levels_and_the_time_in_their_bands() {
    let found = follow(&tree_of("a".into(), &[("a", tested(2e-6, YEAR))]), 3.0 * YEAR);
    assert_eq!([Demand::Low, Demand::High].map(|demand| found.sil(demand)), [Ok(2), Ok(1)]);
    let reached = |limit: f64| -(-limit).ln_1p() / 2e-6 / YEAR;
    let expected = [
        0.0,
        1.0 - reached(1e-2),
        reached(1e-2) - reached(1e-3),
        reached(1e-3) - reached(1e-4),
        reached(1e-4),
    ];
    for (share, expected) in found.time_in_bands(Demand::Low).unwrap().into_iter().zip(expected) {
        assert_near(share, expected, 1e-6);
    }
    assert_eq!(found.time_in_bands(Demand::High), Ok([0.0, 1.0, 0.0, 0.0, 0.0]));

    // A figure at a limit does not pass it, and nothing that is constant has a frequency.
    for (probabilities, level) in
        [([0.1, 0.01], 2), ([0.5, 0.2], 0), ([1e-3, 1e-3], 4), ([0.1, 0.0099], 3)]
    {
        let events = [("a", probabilities[0].into()), ("b", probabilities[1].into())];
        let found = follow(&tree_of(Logic::and(["a", "b"]), &events), YEAR);
        assert_eq!(found.sil(Demand::Low), Ok(level));
        assert_eq!(found.time_in_bands(Demand::Low).unwrap()[usize::from(level)], 1.0);
        assert_eq!(found.sil(Demand::High), Err(Undefined::Constant));
    }
}

#[test]
fn the_lifetime_of_each_law() {
    let root_of_pi = std::f64::consts::PI.sqrt();
    let laws = [
        (law(Operation::Exponential, &[1e-12]), 1e12),
        (law(Operation::Exponential, &[1e6]), 1e-6),
        (law(Operation::Glm, &[0.25, 1e-3, 0.0]), 750.0),
        (law(Operation::Weibull, &[3000.0, 2.0, 0.0]), 1500.0 * root_of_pi),
        (law(Operation::Weibull, &[3000.0, 0.5, 100.0]), 6100.0),
        (law(Operation::Weibull, &[3000.0, 0.25, 0.0]), 72_000.0),
        (law(Operation::Weibull, &[3000.0, 0.5, 1234.5]), 7234.5),
        (law(Operation::Erlang, &[0.1, 300.0]), 3000.0),
        (law(Operation::LognormalLifetime, &[8.0, 2.0]), 10_f64.exp()),
    ];
    for (value, lifetime) in laws {
        let tree = tree_of("a".into(), &[("a", value)]);
        let found = follow(&tree, YEAR);
        assert_figure(found.mean_time_to_failure().unwrap(), lifetime);
        // Without repair, it fails once at most.
        let [start, end] =
            soprel::over_time(tree.top("top").unwrap(), &[0.0, YEAR], &Budget::new()).unwrap()[..]
        else {
            panic!()
        };
        assert_figure(found.expected_failures().unwrap(), end.value() - start.value());
    }
}

#[test]
fn a_missing_lifetime_has_its_reason() {
    let wears = || law(Operation::Exponential, &[1e-4]);
    let linear = Expression::apply(Operation::Mul, [1e-5.into(), Expression::mission_time()]);
    let cases = [
        (Logic::and(["a", "b"]), 0.5.into(), Undefined::MayNeverFail),
        (Logic::and(["a".into(), !Logic::event("b")]), wears(), Undefined::Incoherent),
        (Logic::or(["a", "b"]), law(Operation::Glm, &[0.0, 1e-4, 0.1]), Undefined::Repaired),
        (Logic::or(["a", "b"]), linear, Undefined::InvalidLater),
    ];
    for (top, other, reason) in cases {
        let found = follow(&tree_of(top, &[("a", wears()), ("b", other)]), YEAR);
        assert_eq!(found.mean_time_to_failure(), Err(reason));
    }
    let found =
        follow(&tree_of(Logic::or(["a", "b"]), &[("a", wears()), ("b", 0.25.into())]), YEAR);
    assert_figure(found.mean_time_to_failure().unwrap(), 7500.0);
}

#[test]
fn cut_sets_paths_and_a_network_agree() {
    let links = [("s", "a"), ("s", "b"), ("a", "t"), ("b", "t"), ("a", "b")];
    let cuts: [&[usize]; 4] = [&[0, 1], &[2, 3], &[0, 4, 3], &[1, 4, 2]];
    let paths: [&[usize]; 4] = [&[0, 2], &[1, 3], &[0, 4, 3], &[1, 4, 2]];
    for part in [Law::new(RATE), Law::new(RATE).with_repair_rate(0.05).with_tests(700.0, 100.0)] {
        let formula = |products: [&[usize]; 4], are_paths: bool| {
            let mut formula = Formula::new();
            let parts: Vec<_> =
                (0..5).map(|own| formula.add_variable(&format!("x{own}"), 0.5).unwrap()).collect();
            products
                .iter()
                .for_each(|own| formula.add_product(own.iter().map(|&at| parts[at])).unwrap());
            for own in parts {
                formula
                    .probabilities_mut()
                    .set_law(if are_paths { !own } else { own }, part, 3000.0)
                    .unwrap();
            }
            formula
        };
        let mut network = Network::new();
        for (from, to) in links {
            let link = network.add_link(from, to, 0.5).unwrap();
            network.probabilities_mut().set_law(link.negative(), part, 3000.0).unwrap();
        }
        network.set_terminals(["s", "t"]).unwrap();
        let (of_cuts, of_paths) = (formula(cuts, false), formula(paths, true));
        let problems: [soprel::Problem<'_>; 3] =
            [(&of_cuts).into(), (&of_paths).into(), (&network).into()];
        let expected = follow(&Model::from(&of_cuts).build().unwrap(), 3000.0);
        for problem in problems {
            let found = soprel::mission(problem, &MissionOptions::new(), &Budget::new()).unwrap();
            assert_figure(found.average_probability(), expected.average_probability().value());
            assert_figure(
                found.average_frequency().unwrap(),
                expected.average_frequency().unwrap().value(),
            );
            match part.tests() {
                None => assert_figure(found.mean_time_to_failure().unwrap(), 49.0 / 60.0 / RATE),
                Some(_) => assert_eq!(found.mean_time_to_failure(), Err(Undefined::Repaired)),
            }
            let at_end = soprel::over_time(problem, &[3000.0], &Budget::new()).unwrap()[0];
            assert_near(
                at_end.complement(),
                soprel::probability(problem).unwrap().complement(),
                1e-12,
            );
        }
    }
}

//! Curves that a fixed step gets wrong, and the limits of a mission.

use std::num::NonZeroUsize;

use soprel::{
    Budget, Error, Law, MissionOptions, Stop, Undefined,
    tree::{CommonCause, Expression, Logic, Model, Operation as O},
};

use crate::{assert_figure, assert_near, follow, law, simpson, tree_of};

fn time() -> Expression {
    Expression::mission_time()
}

fn of<const COUNT: usize>(operation: O, arguments: [Expression; COUNT]) -> Expression {
    Expression::apply(operation, arguments)
}

/// Never fails, but is out of service for a test of so many hours.
fn outage(first: f64, duration: f64) -> Expression {
    law(O::PeriodicTest, &[0.0, 0.0, 1.0, 1000.0, first, 0.0, duration, 0.0, 1.0, 0.0])
}

#[test]
fn a_short_outage_counts_as_a_failure_and_as_the_peak() {
    let found = follow(&tree_of("a".into(), &[("a", outage(0.0, 0.01))]), 4500.0);
    assert_near(found.average_probability().value(), 0.05 / 4500.0, 1e-8);
    assert_eq!(found.peak().probability().value(), 1.0);
    assert_figure(found.expected_failures().unwrap(), 5.0);
}

#[test]
fn outages_that_meet() {
    let failures = |top: Logic, second: f64| {
        let events = [("a", outage(100.0, 2.0)), ("b", outage(second, 2.0))];
        follow(&tree_of(top, &events), 3000.0).expected_failures().unwrap().value()
    };
    for (second, expected) in [(100.0, 3.0), (101.0, 3.0), (102.0, 0.0)] {
        assert_near(failures(Logic::and(["a", "b"]), second), expected, 1e-12);
    }
    assert_near(failures(Logic::or(["a", "b"]), 100.0), 3.0, 1e-12);
    // Exactly one is out, before they overlap and again after.
    assert_near(failures(Logic::xor(["a", "b"]), 101.0), 6.0, 1e-12);
}

#[test]
fn a_test_that_damages_and_misses() {
    // With nothing found and nothing repaired, it fails once at most.
    let value = law(O::PeriodicTest, &[1e-5, 1e-3, 0.1, 1000.0, 500.0, 0.01, 4.0, 1.0, 0.0, 0.02]);
    let found = follow(&tree_of("a".into(), &[("a", value)]), 3000.0);
    let survives = (-1e-5 * 2988.0 - 1e-3 * 12.0_f64).exp() * (0.99 * 0.98_f64).powi(3);
    assert_figure(found.expected_failures().unwrap(), 1.0 - survives);
}

#[test]
fn a_peak_between_the_points() {
    let events = [("a", Law::new(3e-3).into()), ("b", Law::new(1e-3).into())];
    let found = follow(&tree_of(Logic::and(["a".into(), !Logic::event("b")]), &events), 8760.0);
    let hours = 4_f64.ln() / 3e-3;
    assert_near(found.peak().probability().value(), 0.75 * (-1e-3 * hours).exp(), 1e-9);
    assert_near(found.peak().hours(), hours, 1e-4);
}

#[test]
fn a_narrow_window_between_two_laws() {
    let wears = |scale: f64| law(O::Weibull, &[scale, 2000.0, 0.0]);
    let events = [("a", wears(3000.0)), ("b", wears(3010.0))];
    let found = follow(&tree_of(Logic::and(["a".into(), !Logic::event("b")]), &events), 8760.0);
    let spared = |scale: f64, hours: f64| (-(hours / scale).powi(2000)).exp();
    let window =
        simpson(2950.0, 3020.0, |hours| (1.0 - spared(3000.0, hours)) * spared(3010.0, hours));
    assert_figure(found.average_probability(), window / 8760.0);
}

#[test]
fn laws_that_are_written_out() {
    let age = of(
        O::Sub,
        [time(), of(O::Mul, [730.0.into(), of(O::Floor, [of(O::Div, [time(), 730.0.into()])])])],
    );
    let written = of(O::Sub, [1.0.into(), of(O::Exp, [of(O::Mul, [(-1e-4).into(), age])])]);
    let found = follow(&tree_of("a".into(), &[("a", written)]), 5000.0);
    let expected = follow(
        &tree_of("a".into(), &[("a", Law::new(1e-4).with_tests(730.0, 730.0).into())]),
        5000.0,
    );
    assert_figure(found.average_probability(), expected.average_probability().value());
    assert_figure(
        found.average_frequency().unwrap(),
        expected.average_frequency().unwrap().value(),
    );
    assert_eq!(found.mean_time_to_failure(), Err(Undefined::Repaired));

    // A window far shorter than any step.
    let is_near = of(O::Less, [of(O::Abs, [of(O::Sub, [time(), 1234.5.into()])]), 0.01.into()]);
    let found = follow(
        &tree_of("a".into(), &[("a", of(O::IfThenElse, [is_near, 0.5.into(), 1e-6.into()]))]),
        5000.0,
    );
    assert_near(found.average_probability().value(), 1e-6 + 0.02 * (0.5 - 1e-6) / 5000.0, 1e-8);
    assert_figure(found.expected_failures().unwrap(), 0.5 - 1e-6);
}

/// What only rises fails as often as it has risen, which holds only if each operation has the right derivative.
#[test]
fn every_operation_has_its_derivative() {
    let x = || of(O::Add, [0.2.into(), of(O::Div, [time(), 2000.0.into()])]);
    let unary = [
        O::Exp,
        O::Log,
        O::Log10,
        O::Sqrt,
        O::Sin,
        O::Cos,
        O::Tan,
        O::Sinh,
        O::Cosh,
        O::Tanh,
        O::Asin,
        O::Acos,
        O::Atan,
        O::Neg,
        O::Abs,
    ];
    let mut values: Vec<Expression> = unary.into_iter().map(|own| of(own, [x()])).collect();
    for own in [
        O::Add,
        O::Sub,
        O::Mul,
        O::Div,
        O::Pow,
        O::Mean,
        O::Min,
        O::Max,
        O::Exponential,
        O::GammaDeviate,
    ] {
        values.extend([of(own, [x(), 0.4.into()]), of(own, [0.4.into(), x()])]);
    }
    values.push(of(O::Weibull, [x(), 2.0.into(), 0.0.into(), 0.3.into()]));
    for value in values {
        let [rising, falling] = [0.1, -0.1].map(|factor| {
            let scaled = of(O::Add, [0.5.into(), of(O::Mul, [factor.into(), value.clone()])]);
            let mut model = Model::new();
            model.add_gate("top", Logic::event("a")).add_basic_event("a", scaled);
            model.build_with(&soprel::tree::BuildOptions::new().with_mission_time(1000.0)).unwrap()
        });
        let ends =
            soprel::over_time(rising.top("top").unwrap(), &[0.0, 1000.0], &Budget::new()).unwrap();
        let [ups, downs] = [&rising, &falling]
            .map(|tree| follow(tree, 1000.0).expected_failures().unwrap().value());
        assert_near(ups - downs, ends[1].value() - ends[0].value(), 1e-8);
        assert_eq!(ups.min(downs), 0.0, "{value:?}");
    }
}

#[test]
fn conditions_and_phases_have_only_probabilities() {
    let mut model = Model::new();
    model.add_gate("top", Logic::and(["a", "b"]));
    model.add_common_cause_group(
        "both",
        CommonCause::BetaFactor,
        ["a", "b"],
        Law::new(1e-4),
        [0.1],
    );
    let mut tree = model.build().unwrap();
    tree.observe([("a", true)]).unwrap();
    let found = follow(&tree, 1000.0);
    let at = |hours: f64| {
        let total = -(-1e-4 * hours.max(1e-20)).exp_m1();
        (0.1 + (1.0 - 0.1 * total) * 0.81 * total) / (1.0 - 0.09 * total)
    };
    assert_figure(found.average_probability(), simpson(0.0, 1000.0, at) / 1000.0);
    assert_eq!(found.average_frequency(), Err(Undefined::Conditional));

    let mut model = Model::new();
    model.add_gate("top", Logic::event("a")).add_basic_event("a", Law::new(1e-3));
    model.add_alignment("year", [("long", 0.75, vec![]), ("short", 0.25, vec![])]);
    let found = follow(&model.build().unwrap(), 1000.0);
    let failed_hours = |length: f64| length + (-1e-3 * length).exp_m1() / 1e-3;
    assert_figure(
        found.average_probability(),
        (failed_hours(750.0) + failed_hours(250.0)) / 1000.0,
    );
    assert_eq!(found.average_frequency(), Err(Undefined::Phases));
}

#[test]
fn threads_change_no_bit_and_limits_no_figure() {
    let names: Vec<String> = (0..30).map(|own| format!("x{own}")).collect();
    let part = |own: usize| {
        Law::new(1e-4).with_repair_rate(0.1).with_tests(730.0, 20.0 * own as f64).into()
    };
    let events: Vec<(&str, Expression)> =
        names.iter().enumerate().map(|(own, name)| (&**name, part(own))).collect();
    let tree = tree_of(Logic::at_least(3, names.iter().map(String::as_str)), &events);
    let run = |budget: Budget| {
        soprel::mission(
            tree.top("top").unwrap(),
            &MissionOptions::new().with_hours(3000.0),
            &budget,
        )
    };
    let on =
        |threads| run(Budget::new().with_threads(NonZeroUsize::new(threads).unwrap())).unwrap();
    let whole = on(1);
    assert_eq!(whole, on(3));
    assert_eq!(run(Budget::new().with_work_limit(20_000)), Err(Error::Stopped(Stop::Work)));
    assert_eq!(run(Budget::new().with_memory_limit(50_000)), Err(Error::Stopped(Stop::Memory)));
    for hours in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let found = soprel::mission(
            tree.top("top").unwrap(),
            &MissionOptions::new().with_hours(hours),
            &Budget::new(),
        );
        assert!(matches!(found, Err(Error::InvalidArgument(_))), "{hours}");
    }
}

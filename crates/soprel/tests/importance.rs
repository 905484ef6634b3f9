//! Importance where no small circuit exists, and that of groups and parameters, against solving again.

#![allow(deprecated)] // The older names must keep working, and share their code with those in `ask`.

use std::num::NonZeroUsize;

use sop_core::support::hashing::scatter;
use soprel::{
    Budget, Dnf, Error, Formula, Names, Probabilities, Probability, Var,
    net::families::grid,
    tree::{BuildOptions, CommonCause, Expression, FaultTree, Logic, Model, Operation},
};

#[track_caller]
fn assert_close(found: f64, expected: f64, error: f64) {
    assert!((found - expected).abs() <= error * expected.abs(), "{found:e}, not {expected:e}");
}

fn on(threads: usize) -> Budget {
    Budget::new().with_threads(NonZeroUsize::new(threads).unwrap())
}

fn formula(products: impl IntoIterator<Item = Vec<i32>>, chance: f64) -> Formula {
    let dnf = Dnf::from_signed(products).unwrap();
    let names = Names::numbered(dnf.var_count()).unwrap();
    Formula::from_parts(dnf, names, Probabilities::uniform(Probability::new(chance).unwrap()))
        .unwrap()
}

fn random_products(variables: u64, count: u64) -> impl Iterator<Item = Vec<i32>> {
    (0..count).map(move |product| {
        (0..3).map(|place| 1 + (scatter(3 * product + place) % variables) as i32).collect()
    })
}

/// The edges of a ring with chords, which has a small treewidth and no good order.
fn ring_with_chords(nodes: i32) -> impl Iterator<Item = Vec<i32>> {
    let mut shuffled: Vec<i32> = (1..=nodes).collect();
    shuffled.sort_by_key(|&node| scatter(node as u64));
    let chords: Vec<Vec<i32>> = shuffled.chunks(2).map(<[_]>::to_vec).collect();
    (1..=nodes).map(move |node| vec![node, node % nodes + 1]).chain(chords)
}

fn given(formula: &Formula, variables: &[Var], value: bool) -> f64 {
    let mut changed = formula.clone();
    let certain = if value { Probability::ONE } else { Probability::ZERO };
    variables.iter().for_each(|&var| changed.probabilities_mut().set(var, certain));
    soprel::probability(&changed).unwrap().value()
}

#[test]
fn each_method_for_a_formula_gives_importance_within_little_memory_on_any_threads() {
    for (formula, engine) in [
        (formula(random_products(36, 500), 0.1), "esop"),
        (formula(ring_with_chords(100), 0.05), "elimination"),
    ] {
        assert_eq!(soprel::solve(&formula, &Budget::new()).unwrap().engine(), engine);
        let found = soprel::importance(&formula, &on(1).with_memory_limit(32 << 20)).unwrap();
        assert_eq!(
            found,
            soprel::importance(&formula, &on(3).with_memory_limit(32 << 20)).unwrap()
        );
        let some = [0, 17].map(|position| found[position].var());
        let group = soprel::group_importance(&formula, &[some], &Budget::new()).unwrap()[0];
        for value in [false, true] {
            assert_close(found[17].given(value).value(), given(&formula, &some[1..], value), 1e-12);
            assert_close(group.given(value).unwrap().value(), given(&formula, &some, value), 1e-12);
        }
    }
}

#[test]
fn a_formula_that_a_search_solves_has_a_valid_circuit() {
    let (formula, budget) = (formula(random_products(32, 400), 0.1), &Budget::new());
    let solution = soprel::solve(&formula, budget).unwrap();
    assert_eq!(solution.engine(), "esop");
    let circuit = soprel::compile(&formula, budget).unwrap();
    circuit.check(budget).unwrap();
    let found = circuit.probability(formula.probabilities()).unwrap();
    assert_close(found.value(), solution.exact().unwrap().value(), 1e-13);
}

#[test]
fn a_few_variables_out_of_a_billion_take_little_memory() {
    let formula = formula([vec![7, 1_000_000_000], vec![-7, 500]], 0.25);
    let budget = &Budget::new().with_memory_limit(1 << 20);
    let found = soprel::importance(&formula, budget).unwrap();
    assert_eq!((found[2].var().index(), found[2].birnbaum()), (999_999_999, 0.25));
    let group =
        soprel::group_importance(&formula, &[[found[1].var(), found[2].var()]], budget).unwrap()[0];
    assert_eq!(
        (group.birnbaum(), group.fussell_vesely(), group.risk_achievement_worth()),
        (1.0, 1.0, 4.0)
    );
}

#[test]
fn a_wide_grid_has_importance_where_its_circuit_does_not_fit() {
    let mut network = grid(9, 9, Probability::new(0.9).unwrap()).unwrap();
    let budget = &Budget::new().with_memory_limit(12 << 20);
    assert!(matches!(soprel::compile(&network, budget), Err(Error::Stopped(_))));
    let link = soprel::importance(&network, budget).unwrap()[40];
    for (value, certain) in [(false, Probability::ZERO), (true, Probability::ONE)] {
        network.probabilities_mut().set(link.var(), certain);
        assert_close(
            link.given(value).complement(),
            soprel::probability(&network).unwrap().complement(),
            1e-12,
        );
    }
}

const PARAMETERS: [(&str, f64); 4] =
    [("beta", 0.1), ("factor", 3.0), ("rate", 2e-6), ("supply", 0.999)];

fn plant(values: [f64; 4]) -> Model {
    let mut model = Model::new();
    for ((name, _), value) in PARAMETERS.into_iter().zip(values) {
        model.add_parameter(name, value);
    }
    let [beta, factor, rate, supply] = PARAMETERS.map(|(name, _)| Expression::parameter(name));
    let running =
        |rate| Expression::apply(Operation::Exponential, [rate, Expression::mission_time()]);
    model.add_parameter("worn rate", Expression::apply(Operation::Mul, [factor, rate.clone()]));
    model.add_parameter("unused", 1.0);
    model.add_basic_event("pump", running(Expression::parameter("worn rate")));
    model.add_basic_event("power", supply).add_basic_event("tank", 1e-4);
    model.add_common_cause_group(
        "valves",
        CommonCause::BetaFactor,
        ["a", "b"],
        running(rate),
        [beta],
    );
    model.add_gate("lines", Logic::and(["a", "b"])).add_gate("feed", Logic::and(["pump", "power"]));
    model.add_gate("top", Logic::or(["lines", "feed", "tank"]));
    model
}

fn traced(model: &Model) -> FaultTree {
    model.build_with(&BuildOptions::new().with_parameters_traced(true)).unwrap()
}

#[test]
fn a_parameter_has_the_slope_of_the_model_built_on_either_side() {
    let usual = PARAMETERS.map(|(_, value)| value);
    for evidence in [&[][..], &[("a", true)]] {
        let observed =
            |mut tree: FaultTree| tree.observe(evidence.iter().copied()).map(|()| tree).unwrap();
        let tree = observed(traced(&plant(usual)));
        let found = soprel::parameter_importance(tree.top("top").unwrap(), &Budget::new()).unwrap();
        assert!(found.iter().map(|own| own.name()).eq([
            "beta",
            "factor",
            "rate",
            "supply",
            "worn rate"
        ]));
        for (position, own) in found[..4].iter().enumerate() {
            let [below, above] = [0.9999, 1.0001].map(|factor| {
                let mut values = usual;
                values[position] *= factor;
                soprel::probability(observed(plant(values).build().unwrap()).top("top").unwrap())
                    .unwrap()
                    .value()
            });
            assert_eq!(own.value(), usual[position]);
            assert_close(own.elasticity(), (above - below) / 2e-4 / own.top().value(), 1e-7);
        }
        assert_close(found[4].elasticity(), found[1].elasticity(), 1e-8);
    }
    let plain = plant(usual).build().unwrap();
    let refused = soprel::parameter_importance(plain.top("top").unwrap(), &Budget::new());
    assert!(matches!(refused, Err(Error::InvalidArgument(_))));
}

#[test]
fn a_parameter_at_the_end_of_its_range_has_a_slope_and_one_at_a_jump_has_none() {
    let mut model = Model::new();
    model.add_parameter("never", 0.0).add_parameter("always", 1.0).add_parameter("trains", 2.0);
    let is_enough =
        Expression::apply(Operation::GreaterOrEqual, [Expression::parameter("trains"), 2.0.into()]);
    model
        .add_basic_event("a", Expression::parameter("never"))
        .add_basic_event("b", Expression::parameter("always"));
    model.add_basic_event(
        "c",
        Expression::apply(Operation::IfThenElse, [is_enough, 0.25.into(), 0.5.into()]),
    );
    model.add_gate("both", Logic::and(["b", "c"])).add_gate("top", Logic::or(["a", "both"]));
    let found =
        soprel::parameter_importance(traced(&model).top("top").unwrap(), &Budget::new()).unwrap();
    assert_close(found[0].derivative(), 0.25, 1e-9);
    assert_close(found[1].derivative(), 0.75, 1e-9);
    assert!(found[2].derivative().is_nan());
}

#[test]
fn a_name_stands_for_its_causes_or_for_the_events_below_it() {
    let tree = plant(PARAMETERS.map(|(_, value)| value)).build().unwrap();
    let names_of = |name| {
        let variables = tree.variables_of(name).unwrap();
        variables.iter().map(|&var| tree.names().name(var).unwrap()).collect::<Vec<_>>().join(",")
    };
    assert_eq!(
        ["tank", "a", "valves", "feed"].map(names_of),
        ["tank", "[a],[a b]", "[a],[b],[a b]", "pump,power"]
    );
    assert!(tree.variables_of("valve").unwrap_err().to_string().contains("valves"));
}

#[test]
fn a_hopeless_module_that_cannot_matter_keeps_no_analysis_from_its_result() {
    let mut model = Model::new();
    let name = |number: i32| format!("x{number}");
    (1..=300).for_each(|number| _ = model.add_basic_event(name(number), 0.1));
    let products =
        random_products(300, 3000).map(|product| Logic::and(product.into_iter().map(name)));
    model.add_gate("hopeless", Logic::or(products));
    model
        .add_basic_event("likely", 0.25)
        .add_basic_event("rare", 1e-25)
        .add_basic_event("rarer", 1e-30);
    model.add_gate("remote", Logic::and(["rare", "rarer", "hopeless"]));
    model
        .add_basic_event("other", 0.5)
        .add_gate("near", Logic::at_least(2, ["likely", "other", "third"]));
    model.add_basic_event("third", 0.5).add_gate("top", Logic::or(["near", "remote"]));
    let (tree, budget) = (model.build().unwrap(), &Budget::new().with_work_limit(200_000_000));
    let top = tree.top("top").unwrap();

    let solution = soprel::solve(top, budget).unwrap();
    assert_eq!((solution.engine(), solution.exact().unwrap().value()), ("pruning", 0.375));
    assert_eq!(soprel::over_time(top, &[1.0], budget).unwrap()[0].value(), 0.375);
    for measure in soprel::importance(top, budget).unwrap() {
        let expected = match &*tree.names().name(measure.var()).unwrap() {
            "likely" => [0.25, 0.75],
            "other" | "third" => [0.125, 0.625],
            _ => [0.375; 2],
        };
        assert_eq!([false, true].map(|value| measure.given(value).value()), expected);
    }
}

#[test]
fn a_slope_is_not_lost_in_the_rounding_of_a_larger_number() {
    let parameter = Expression::parameter;
    let mut model = Model::new();
    model
        .add_parameter("delay", 0.0)
        .add_parameter("nearly one", 1.0 - 1e-12)
        .add_parameter("whole", 2.5);
    let hours = Expression::apply(Operation::Add, [5e5.into(), parameter("delay")]);
    model.add_basic_event("a", Expression::apply(Operation::Exponential, [1e-7.into(), hours]));
    model.add_basic_event(
        "b",
        Expression::apply(Operation::Mul, [1e-3.into(), parameter("nearly one")]),
    );
    let floor = Expression::apply(Operation::Floor, [parameter("whole")]);
    model.add_basic_event("c", Expression::apply(Operation::Mul, [1e-9.into(), floor]));
    let tree = model
        .build_with(&BuildOptions::new().with_parameters_traced(true).with_tops(["a", "b", "c"]))
        .unwrap();
    for (top, expected) in tree.tops().zip([1e-7 * (-0.05_f64).exp(), 1e-3, 0.0]) {
        assert_close(
            soprel::parameter_importance(top, &Budget::new()).unwrap()[0].derivative(),
            expected,
            1e-9,
        );
    }
}

#[test]
fn evidence_that_needs_a_group_leaves_it_no_reduction_worth() {
    let mut tree = plant(PARAMETERS.map(|(_, value)| value)).build().unwrap();
    tree.observe([("a", true)]).unwrap();
    let valves = [tree.variables_of("valves").unwrap()];
    let found =
        soprel::group_importance(tree.top("top").unwrap(), &valves, &Budget::new()).unwrap()[0];
    assert_eq!((found.given(false), found.given(true)), (None, Some(Probability::ONE)));
    assert!(found.fussell_vesely().is_nan() && found.risk_reduction_worth().is_nan());
}

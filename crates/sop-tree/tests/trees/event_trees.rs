//! Sequences against sums worked out by hand.

use sop_core::{Budget, Error};
use sop_tree::{
    Branch, BuildOptions, Expression, Instruction as I, Logic, Model, Operation, TreeEngine,
};

use crate::{assert_close, events, refusal, solved};

/// A fork on a gate, whose success is its negation.
fn on(gate: &str, works: Branch, fails: Branch) -> Branch {
    let paths = [
        ("works", works.after([I::collect_formula(!Logic::event(gate))])),
        ("fails", fails.after([I::collect_formula(gate)])),
    ];
    Branch::fork(gate, paths)
}

fn end(name: &str) -> Branch {
    Branch::sequence(name)
}

/// F and G share the event p.
fn systems() -> Model {
    let mut model = events("p f g", 0.5);
    model.add_gate("F", Logic::or(["p", "f"])).add_gate("G", Logic::or(["p", "g"]));
    model
}

#[track_caller]
fn assert_sequences(model: &Model, expected: &[(&str, f64)]) {
    let mut found = solved(&model.build().unwrap());
    found.sort_by(|a, b| a.0.cmp(&b.0));
    assert!(
        found.iter().map(|(name, _)| name).eq(expected.iter().map(|(name, _)| name)),
        "{found:?}"
    );
    for ((_, found), &(_, expected)) in found.iter().zip(expected) {
        assert_close(found.value(), expected);
        assert_close(found.complement(), 1.0 - expected);
    }
}

#[test]
fn success_branches_count_and_a_complete_tree_sums_to_one() {
    let mut model = systems();
    model
        .add_event_tree("T", on("F", on("G", end("S1"), end("S2")), on("G", end("S3"), end("S4"))));
    model.add_initiating_event("I", "T", Some(0.25.into())).add_sequence("T", "unreached", []);
    assert_sequences(
        &model,
        &[("S1", 0.125), ("S2", 0.125), ("S3", 0.125), ("S4", 0.625), ("unreached", 0.0)],
    );

    let tree = model.build_with(&BuildOptions::new().with_tops(["S4", "G"])).unwrap();
    let sequence = tree.top("S4").unwrap();
    assert_eq!(
        (sequence.initiating_event(), sequence.initiating_frequency()),
        (Some("I"), Some(0.25))
    );
    assert_eq!(solved(&tree)[1].1.value(), 0.75);
    assert_eq!(
        TreeEngine::new().minimal_cut_sets(sequence, &Budget::new()).unwrap().iter().count(),
        2
    );
}

#[test]
fn the_sequences_of_a_deep_complete_tree_sum_to_one_and_share_their_diagrams() {
    let names: Vec<String> = (0..12).map(|event| format!("e{event}")).collect();
    let mut model = events(&names.join(" "), 0.3);
    let mut branches: Vec<Branch> = (0..64).map(|number| end(&format!("S{number}"))).collect();
    for system in 0..6 {
        model.add_gate(
            format!("F{system}"),
            Logic::at_least(2, [0, 1, 3, 7].map(|step| &names[(2 * system + step) % 12])),
        );
        branches = branches
            .chunks(2)
            .map(|pair| on(&format!("F{system}"), pair[0].clone(), pair[1].clone()))
            .collect();
    }
    let tree = model.add_event_tree("T", branches.remove(0)).build().unwrap();
    let (engine, budget) = (TreeEngine::new(), &Budget::new());
    let together = engine.solve(&tree, budget).unwrap();
    assert_close(together.iter().map(|top| top.solution().exact().unwrap().value()).sum(), 1.0);
    let mut made_apart = 0;
    for (top, together) in tree.tops().zip(&together) {
        let apart = engine.solve_top(top, budget).unwrap();
        assert_close(
            apart.solution().exact().unwrap().value(),
            together.solution().exact().unwrap().value(),
        );
        made_apart += apart.nodes_made();
    }
    assert!(2 * together[0].nodes_made() < made_apart);
}

#[test]
fn paths_into_one_sequence_are_joined_by_or_unless_their_factors_differ() {
    let collects = |gate: &str| end("S").after([I::collect_formula(gate)]);
    let overlapping = Branch::fork("X", [("one", collects("F")), ("other", collects("G"))]);
    assert_sequences(systems().add_event_tree("T", overlapping.clone()), &[("S", 0.875)]);
    assert_sequences(
        systems().add_event_tree("T", overlapping.after([I::collect_expression(0.5)])),
        &[("S", 0.4375)],
    );

    let split = |share: f64, rest: f64| {
        let paths = [
            ("day", collects("F").after([I::collect_expression(share)])),
            ("night", on("f", end("OK"), end("S")).after([I::collect_expression(rest)])),
        ];
        systems().add_event_tree("T", Branch::fork("when", paths)).clone()
    };
    assert_sequences(&split(0.25, 0.75), &[("OK", 0.375), ("S", 0.1875 + 0.375)]);
    let tree = split(0.25, 0.75).build().unwrap();
    let by_products =
        tree.top("S").unwrap().solve_by_products(&sop_bdd::BddEngine::new(), 10, &Budget::new());
    assert_eq!(by_products.unwrap().exact().unwrap().value(), 0.5625);
    assert!(tree.top("S").unwrap().to_formula(10, &Budget::new()).is_err());
    let too_much = TreeEngine::new().solve(&split(1.0, 1.0).build().unwrap(), &Budget::new());
    assert!(matches!(too_much, Err(Error::InvalidArgument(_))));
    assert!(refusal(&split(2.0, 0.5)).starts_with("the collected expression is 2.0"));
}

#[test]
fn a_house_event_holds_from_where_it_is_set_and_only_on_that_path() {
    let mut model = events("a b", 0.5);
    model
        .add_house_event("night", false)
        .add_gate("H", Logic::or([Logic::and(["night", "b"]), "a".into()]));
    model.add_rule("dusk", [I::set_house_event("night", true)]);
    let paths = [
        ("1", end("set").after([I::rule("dusk"), I::collect_formula("H")])),
        ("2", end("plain").after([I::collect_formula("H")])),
        (
            "3",
            end("changed").after([
                I::collect_formula(!Logic::event("H")),
                I::rule("dusk"),
                I::collect_formula("H"),
            ]),
        ),
        (
            "4",
            end("reset").after([
                I::rule("dusk"),
                I::set_house_event("night", false),
                I::collect_formula("H"),
            ]),
        ),
    ];
    assert_sequences(
        model.add_event_tree("T", Branch::fork("X", paths)),
        &[("changed", 0.25), ("plain", 0.5), ("reset", 0.5), ("set", 0.75)],
    );
}

#[test]
fn named_branches_conditions_and_links() {
    let mut model = systems();
    let failed = Expression::apply(
        Operation::And,
        [Expression::state_is("F", "fails"), Expression::initiating_event_is("I")],
    );
    let factor = I::if_then_else(failed, I::collect_expression(0.5), None);
    model.add_event_tree("T", on("F", Branch::named("B"), Branch::named("B"))).add_branch(
        "T",
        "B",
        end("onward").after([factor]),
    );
    model
        .add_sequence("T", "onward", [I::link("U")])
        .add_event_tree("U", on("G", end("OK"), end("bad")));
    model.add_initiating_event("I", "T", None);
    assert_sequences(&model, &[("OK", 0.125 + 0.0625), ("bad", 0.125 + 0.3125)]);

    let both = model.clone().add_initiating_event("J", "T", None).build().unwrap();
    assert_eq!(both.tops().filter_map(|top| top.initiating_event()).collect::<String>(), "IIJJ");
    assert!(
        refusal(model.clone().add_sequence("U", "bad", [I::link("T")]))
            .contains("in the cycle `T` -> `B` -> `onward` -> `U` -> `bad` -> `T`")
    );
    assert!(
        refusal(model.clone().add_event_tree("V", end("S").after([I::link("U")])))
            .contains("only in the definition of a sequence")
    );
    assert!(
        refusal(model.add_rule("R", [I::collect_expression(Expression::state_is("H", "x"))]))
            .starts_with("no fork has the functional event `H`")
    );
}

use proptest::prelude::*;
use sop_tree::{Branch, CommonCause, Instruction, Logic};

use super::*;

const EVENTS: [&str; 5] = ["a", "A", "b c", "on", "inner"];

fn logic(names: &'static [&'static str]) -> impl Strategy<Value = Logic> {
    let leaf = prop_oneof![8 => prop::sample::select(names).prop_map(Logic::event), 1 => any::<bool>().prop_map(Logic::from)];
    leaf.prop_recursive(3, 20, 4, |part| {
        (0..9, 0..5_usize, prop::collection::vec(part, 1..5)).prop_map(
            |(kind, count, mut parts)| match kind {
                0 => Logic::and(parts),
                1 => Logic::or(parts),
                2 => Logic::nand(parts),
                3 => Logic::nor(parts),
                4 => Logic::xor(parts),
                5 => Logic::iff(parts),
                6 => Logic::at_least(count, parts),
                7 => Logic::cardinality(count / 2, count, parts),
                _ => !parts.remove(0),
            },
        )
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_gates_keep_their_probability(first in logic(&EVENTS), second in logic(&EVENTS), inner in logic(&EVENTS[..4]), is_on: bool) {
        let mut original = Model::new();
        original.add_gate("first", first).add_gate("second", second).add_gate("inner", inner);
        original.add_basic_event("a", 0.3).add_basic_event("A", 0.6).add_basic_event("b c", 0.15).add_house_event("on", is_on);
        let expected = solve(&original.build().unwrap());
        let expected: Vec<_> = expected.iter().map(|(name, value, _)| (&**name, *value, None)).collect();
        for format in [Format::Ftrex, Format::GateText, Format::Mef] {
            assert_results(&model(&written(&original, format)).build().unwrap(), &expected);
        }
    }

    #[test]
    fn damaged_text_never_panics(sample in 0..5_usize, edits in prop::collection::vec((any::<prop::sample::Index>(), "[ -~\né]{0,2}"), 1..4)) {
        let samples = [cafta::PLANT, flat_files::LOGIC, solver_files::INPUT, "toplevel T;\nT 2of2 A B;\nA lambda=1 phases=2;\nB prob=0.5;", "t\ng := @(1, [a, ~(b ^ \"c\")]);\nrate(a) = 1/h"];
        let mut text: Vec<String> = samples[sample].chars().map(String::from).collect();
        edits.into_iter().for_each(|(place, new)| *place.get_mut(&mut text) = new);
        let mut reader = Reader::new().with_default_probability("0.5".parse().unwrap());
        let outcome = reader.add_text("damaged", &text.concat()).and_then(|()| reader.finish_any());
        match outcome {
            Ok((Content::Model(model), _)) => drop(model.build()),
            Ok(_) => {}
            Err(error) => prop_assert_eq!(error.file(), "damaged"),
        }
    }
}

#[test]
fn sequences_and_common_cause_become_plain_gates() {
    let mut plant = Model::new();
    plant.add_common_cause_group("pumps", CommonCause::BetaFactor, ["p", "q"], 0.5, [0.2]);
    plant.add_gate("cooling", Logic::and(["p", "q"]));
    let path = |formula, end| Branch::sequence(end).after([Instruction::collect_formula(formula)]);
    let fails = path("cooling".into(), "melt").after([Instruction::collect_expression(0.5)]);
    plant.add_event_tree(
        "tree",
        Branch::fork("cools", [("yes", path(!Logic::event("cooling"), "ok")), ("no", fails)]),
    );
    plant.add_initiating_event("trip", "tree", Some(4.0.into()));
    let cooling = 0.1 + 0.9 * 0.16;
    let expected = [
        ("ok", 1.0 - cooling, Some(4.0 * (1.0 - cooling))),
        ("melt", cooling / 2.0, Some(2.0 * cooling)),
    ];
    assert_results(&plant.build().unwrap(), &expected);
    for format in [Format::Ftrex, Format::GateText] {
        assert_results(&model(&written(&plant, format)).build().unwrap(), &expected);
    }

    plant.add_alignment(
        "states",
        [("a", 0.5, vec![]), ("b", 0.5, vec![Instruction::set_gate("cooling", "p")])],
    );
    let refusal = sop_io::write_model(&plant, Format::Ftrex, Vec::new()).unwrap_err();
    assert!(refusal.to_string().contains("mean over phases"), "{refusal}");
}

#[test]
fn a_value_whose_complement_underflows_is_written_as_one() {
    // At 8,760 h the complements are exp(-4380), and the subnormal exp(-727).
    for rate in [0.5, 0.083] {
        let original = model(&format!("toplevel T;\nT and A B;\nA lambda={rate};\nB prob=0.25;"));
        for format in [Format::Ftrex, Format::GateText] {
            let read_back = model(&written(&original, format)).build().unwrap();
            assert_results(&read_back, &[("T", 0.25, None)]);
        }
    }
}

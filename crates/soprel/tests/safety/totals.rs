//! A small plant, whose totals are worked out here.

use soprel::{
    Budget, Error, Total, TotalOptions, Totals, io,
    tree::{Branch, BuildOptions, Expression, FaultTree, Instruction, Model},
};

use crate::assert_near;

/// Cooling fails with `pump` or `power`, and the relief after that with `valve` or `power`.
fn plant(initiators: &[(&str, &str)], more: &str) -> String {
    let path = |state: &str, gate: &str, end: &str| {
        let gate = format!("<gate name='{gate}'/>");
        let formula = if state == "works" { format!("<not>{gate}</not>") } else { gate };
        format!("<path state='{state}'><collect-formula>{formula}</collect-formula>{end}</path>")
    };
    let fork = |gate: &str, works: &str, fails: &str| {
        format!(
            "<fork functional-event='{gate}'>{}{}</fork>",
            path("works", gate, works),
            path("fails", gate, fails)
        )
    };
    let sequence = |name: &str| format!("<sequence name='{name}'/>");
    let forks =
        fork("cooling", &sequence("safe"), &fork("relief", &sequence("late"), &sequence("early")));
    let initiators: String = initiators
        .iter()
        .map(|(name, cause)| format!("<define-initiating-event name='{name}' event-tree='response'>{cause}</define-initiating-event>"))
        .collect();
    format!(
        "<opsa-mef>{initiators}{more}<define-event-tree name='response'>
        <define-functional-event name='cooling'/><define-functional-event name='relief'/>
        <define-sequence name='safe'/><define-sequence name='late'/><define-sequence name='early'/>
        <initial-state>{forks}</initial-state></define-event-tree>
        <define-fault-tree name='systems'>
        <define-gate name='cooling'><or><event name='pump'/><event name='power'/></or></define-gate>
        <define-gate name='relief'><or><event name='valve'/><event name='power'/></or></define-gate>
        <define-gate name='dark'><event name='power'/></define-gate>
        <define-basic-event name='pump'><uniform-deviate><float value='0'/><float value='0.2'/></uniform-deviate></define-basic-event>
        <define-basic-event name='valve'><float value='0.2'/></define-basic-event>
        <define-basic-event name='power'><float value='0.01'/></define-basic-event>
        </define-fault-tree></opsa-mef>"
    )
}

const TRIP: (&str, &str) = ("trip", "<frequency><float value='2'/></frequency>");
const LEAK: (&str, &str) = ("leak", "<frequency><float value='0.5'/></frequency>");

fn damage() -> String {
    let consequence = |name: &str, initiator: &str, sequence: &str| {
        format!(
            "<define-consequence name='{name}'><initiating-event name='{initiator}'/><sequence name='{sequence}'/></define-consequence>"
        )
    };
    let parts = [
        consequence("a", "trip", "early"),
        consequence("b", "leak", "early"),
        consequence("c", "leak", "late"),
    ];
    let members = "<consequence name='a'/><consequence name='b'/><consequence name='c'/>";
    format!(
        "{}<define-consequence-group name='damage'>{members}</define-consequence-group>",
        parts.concat()
    )
}

fn build(text: &str, tops: &[&str]) -> FaultTree {
    io::parse_model(text)
        .unwrap()
        .build_with(&BuildOptions::new().with_tops(tops.iter().copied()))
        .unwrap()
}

fn add_up(trees: &[FaultTree], options: TotalOptions) -> Result<Totals, Error> {
    soprel::totals(trees, &options, &Budget::new())
}

fn named<'a>(totals: &'a [Total], name: &str) -> &'a Total {
    totals.iter().find(|own| own.name() == name).unwrap()
}

/// By the probabilities of the pump, the valve and the power.
fn frequency_of_damage([pump, valve, power]: [f64; 3]) -> f64 {
    2.5 * (power + (1.0 - power) * pump * valve) + 0.5 * (1.0 - power) * pump * (1.0 - valve)
}

#[test]
fn an_end_state_has_its_frequency_and_its_ranking() {
    let usual = [0.1, 0.2, 0.01];
    for tops in [&[][..], &["damage"], &["damage", "damage"], &["trip", "leak", "early"]] {
        let totals = add_up(
            &[build(&plant(&[TRIP, LEAK], &damage()), tops)],
            TotalOptions::new().with_importance(true),
        )
        .unwrap();
        let damage = named(totals.end_states(), "damage");
        assert_near(damage.frequency().unwrap(), frequency_of_damage(usual), 1e-12);
        assert_near(named(damage.initiators(), "trip").frequency().unwrap(), 2.0 * 0.0298, 1e-12);
        for own in damage.importance() {
            let position =
                ["pump", "valve", "power"].iter().position(|&name| name == own.name()).unwrap();
            let [without, with] = [0.0, 1.0].map(|value| {
                frequency_of_damage(std::array::from_fn(|at| {
                    if at == position { value } else { usual[at] }
                }))
            });
            assert_near(own.birnbaum(), with - without, 1e-9);
            assert_near(own.fussell_vesely(), 1.0 - without / frequency_of_damage(usual), 1e-9);
            assert_near(own.risk_achievement_worth(), with / frequency_of_damage(usual), 1e-9);
            assert_near(own.risk_reduction_worth(), frequency_of_damage(usual) / without, 1e-9);
        }
        assert_eq!(
            damage.importance().iter().map(|own| own.name()).collect::<Vec<_>>(),
            ["pump", "valve", "power"]
        );
        if tops.len() != 1 && tops.len() != 2 {
            assert_near(totals.all().frequency().unwrap(), 2.5, 1e-12);
            assert_near(named(totals.initiators(), "leak").frequency().unwrap(), 0.5, 1e-12);
            assert_eq!(named(totals.end_states(), "late").count(), 1);
        }
    }
}

#[test]
fn a_gate_that_starts_a_tree_has_its_part_in_the_ranking() {
    let tree = build(&plant(&[TRIP, ("blackout", "<gate name='dark'/>")], ""), &["early"]);
    let totals = add_up(&[tree], TotalOptions::new().with_importance(true)).unwrap();
    assert_near(totals.all().frequency().unwrap(), 2.0 * 0.0298 + 0.01, 1e-12);
    let power = totals.all().importance().iter().find(|own| own.name() == "power").unwrap();
    assert_near(power.given(true), 3.0, 1e-9);
    assert_near(power.given(false), 0.04, 1e-9);
}

#[test]
fn a_sample_draws_the_frequencies_and_each_event_once() {
    let uncertain = (
        "trip",
        "<frequency><uniform-deviate><float value='0'/><float value='4'/></uniform-deviate></frequency>",
    );
    // The other deviate keeps the two models from numbering theirs alike.
    let other = "<model-data><define-parameter name='other'><uniform-deviate><float value='0'/><float value='1'/></uniform-deviate></define-parameter></model-data>";
    let together = vec![build(&plant(&[uncertain, LEAK], ""), &["late"])];
    let apart =
        vec![build(&plant(&[uncertain], ""), &["late"]), build(&plant(&[LEAK], other), &["late"])];
    for trees in [together, apart] {
        let totals = add_up(&trees, TotalOptions::new().with_samples(40_000, 3)).unwrap();
        // The total is 0.792 times the pump, times the sum of both frequencies.
        let (mean, square) =
            (0.792 * 0.1 * 2.5, 0.792_f64.powi(2) * (0.04 / 3.0) * (6.25 + 16.0 / 12.0));
        assert_near(totals.all().frequency().unwrap(), mean, 1e-12);
        assert_near(totals.all().mean().unwrap(), mean, 0.015);
        assert_near(
            totals.all().standard_deviation().unwrap(),
            (square - mean * mean).sqrt(),
            0.015,
        );
        assert_near(
            named(totals.initiators(), "leak").quantile(0.25).unwrap(),
            0.792 * 0.05 * 0.5,
            0.03,
        );
    }
}

#[test]
fn nothing_counts_twice_or_goes_missing() {
    let text = plant(&[TRIP, LEAK], &damage());
    let refusal = |trees: &[FaultTree]| add_up(trees, TotalOptions::new()).unwrap_err().to_string();
    assert!(refusal(&[build(&text, &["damage", "early"])]).contains("twice"));
    assert!(refusal(&[build(&text, &[]), build(&text, &["early"])]).contains("twice"));
    assert!(refusal(&[build(&plant(&[TRIP, ("fire", "")], ""), &[])]).contains("no frequency"));
    assert!(refusal(&[build(&text, &["cooling"])]).contains("no frequency"));
}

#[test]
fn a_limit_leaves_bounds() {
    let tree = build(&plant(&[TRIP, LEAK], &damage()), &[]);
    let totals = soprel::totals(
        [&tree],
        &TotalOptions::new().with_importance(true),
        &Budget::new().with_work_limit(1),
    )
    .unwrap();
    let damage = named(totals.end_states(), "damage");
    let [lower, upper] = damage.bounds();
    assert!(
        totals.stop().is_some() && damage.frequency().is_err() && damage.importance().is_empty()
    );
    assert!((lower..=upper).contains(&frequency_of_damage([0.1, 0.2, 0.01])));
}

#[test]
fn an_event_counts_once_whatever_its_phases_make_of_it() {
    let phase = |name: &str, chance: f64| {
        (name.to_owned(), 0.5, vec![Instruction::set_parameter("chance", chance)])
    };
    let mut model = Model::new();
    model.add_parameter("chance", 0.1).add_basic_event("pump", Expression::parameter("chance"));
    model.add_event_tree(
        "response",
        Branch::sequence("damage").after([Instruction::collect_formula("pump")]),
    );
    model.add_initiating_event("trip", "response", Some(2.0.into()));
    model.add_alignment("year", [phase("running", 0.1), phase("service", 0.3)]);
    let totals =
        add_up(&[model.build().unwrap()], TotalOptions::new().with_importance(true)).unwrap();
    let [pump] = totals.all().importance() else { panic!("{totals:?}") };
    assert_eq!((pump.name(), pump.probability(), pump.given(false)), ("pump", None, 0.0));
    assert_near(pump.fussell_vesely(), 1.0, 1e-9);
    assert_near(pump.risk_achievement_worth(), 5.0, 1e-9);
}

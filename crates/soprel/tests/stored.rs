//! What serde has stored must open in every later release. `stored.json` is never to be changed.

#![allow(deprecated)] // The older names must keep working, and share their code with those in `ask`.

use serde::{Deserialize, Serialize};
use soprel::{
    Budget, Formula, Importance, Network, Probability, Solution, TreeEngine, Uncertainty,
    tree::{Expression, Logic, Model, Operation, TreeSolution},
};

#[derive(Serialize, Deserialize)]
struct Study {
    formula: Formula,
    network: Network,
    #[serde(with = "soprel::io::as_mef")]
    model: Model,
    solutions: [Solution; 2],
    tops: Vec<TreeSolution>,
    importance: Vec<Importance>,
    uncertainty: Uncertainty,
}

fn study() -> Study {
    let (mut formula, budget) = (soprel::io::parse("a*b + ~a*c").unwrap(), &Budget::new());
    formula.probabilities_mut().set_default(Probability::HALF);
    formula.set_probability("c", "0.99999999999999999999".parse::<Probability>().unwrap()).unwrap();
    let mut network = soprel::io::parse_network("s m 0.5").unwrap();
    network.set_node_probability("m", 0.25).unwrap();
    network.add_directed_link("m", "t", 0.5).unwrap();
    network.add_node("t", Some("end")).unwrap();
    network.set_terminals(["s", "end"]).unwrap();
    let mut model = Model::new();
    model
        .add_basic_event("e", Expression::apply(Operation::UniformDeviate, [0.0, 0.5]))
        .add_gate("top", Logic::or(["e"]));
    let tree = model.build().unwrap();
    Study {
        solutions: [budget, &Budget::new().with_work_limit(0)]
            .map(|budget| soprel::solve(&formula, budget).unwrap()),
        tops: TreeEngine::new().solve(&tree, budget).unwrap(),
        importance: soprel::importance(&network, budget).unwrap(),
        uncertainty: soprel::uncertainty(tree.top("top").unwrap(), 2, 0, budget).unwrap(),
        formula,
        network,
        model,
    }
}

#[test]
fn what_is_stored_now_and_what_the_first_release_stored_open_whole() {
    let text = serde_json::to_string(&study()).unwrap();
    assert_eq!(
        serde_json::to_string(&serde_json::from_str::<Study>(&text).unwrap()).unwrap(),
        text
    );
    for text in [&text, include_str!("stored.json")] {
        let again: Study = serde_json::from_str(text).unwrap();
        assert_eq!(
            soprel::probability(&again.formula).unwrap(),
            again.solutions[0].exact().unwrap()
        );
        assert_eq!(again.formula.probabilities().to_vec(3).unwrap()[2].complement(), 1e-20);
        assert!(
            again.solutions[1].exact().is_err()
                && again.solutions[1].bounds().lower().value() > 0.49
        );
        let measures = soprel::importance(&again.network, &Budget::new()).unwrap();
        assert_eq!(measures.len(), again.importance.len());
        for (own, stored) in measures.iter().zip(&again.importance) {
            let figures = |own: &soprel::Importance| {
                [own.birnbaum(), own.diagnostic(), own.risk_reduction_worth().recip()]
            };
            assert_eq!(own.var(), stored.var());
            assert!(figures(own).iter().zip(figures(stored)).all(|(a, b)| (a - b).abs() < 1e-12));
        }
        let tree = again.model.build().unwrap();
        assert_eq!(
            soprel::probability(tree.top("top").unwrap()),
            Ok(again.tops[0].solution().exact().unwrap())
        );
        assert_eq!(
            soprel::uncertainty(tree.top("top").unwrap(), 2, 0, &Budget::new()).unwrap(),
            again.uncertainty
        );
    }
}

#[test]
fn what_no_constructor_would_make_is_refused() {
    let text = serde_json::to_string(&study()).unwrap();
    let no_samples = r#"{"samples":[],"clamped":0}"#;
    assert!(serde_json::from_str::<Uncertainty>(no_samples).is_err());
    for (sound, damaged) in [
        ("[[1,2]", "[[1,9]"),
        ("[[1,2]", "[[0,2]"),
        (r#""value":0.25"#, r#""value":0.3"#),
        (r#"["a","b""#, r#"["a","a""#),
        (r#"["s","t"]"#, r#"["s","x"]"#),
    ] {
        assert!(
            text.contains(sound)
                && serde_json::from_str::<Study>(&text.replacen(sound, damaged, 1)).is_err(),
            "{damaged}"
        );
    }
}

#[test]
fn the_stop_for_closed_bounds_keeps_its_name() {
    assert_eq!(serde_json::to_string(&soprel::Stop::Rounding).unwrap(), r#""rounding""#);
    assert_eq!(
        serde_json::from_str::<soprel::Stop>(r#""rounding""#).unwrap(),
        soprel::Stop::Rounding
    );
}

/// Format version 2 adds the attributes of the type `soprel` to a model. `stored-2.json` is never to be changed.
#[test]
fn models_with_folded_attributes_open_whole() {
    #[derive(Deserialize)]
    struct Stored {
        #[serde(with = "soprel::io::as_mef")]
        model: Model,
    }
    let [gates, sequences]: [Stored; 2] =
        serde_json::from_str(include_str!("stored-2.json")).unwrap();
    let frequency = |model: &Model, options| {
        let tree = model.build_with(&options).unwrap();
        let top = tree.tops().next().unwrap();
        (tree.tops().len(), top.frequency(soprel::probability(top).unwrap()).unwrap())
    };
    let options = soprel::tree::BuildOptions::new();
    let (count, found) = frequency(&gates.model, options.clone().with_mission_time(1e-2));
    // Two stages of hazard h = 1e-6 are over with h^2 / 2 - h^3 / 3 + h^4 / 8.
    assert!(count == 2 && (found / (27.0 * (5e-13 - 1e-18 / 3.0 + 1.25e-25)) - 1.0).abs() < 1e-13);
    assert_eq!(frequency(&sequences.model, options.with_tops(["MELT"])), (1, 1.0));
}

/// `stored-sources.json` is never to be changed either.
#[test]
fn networks_keep_their_sources() {
    let pinned = include_str!("stored-sources.json").trim();
    let networks: [Network; 3] = serde_json::from_str(pinned).unwrap();
    let reliabilities =
        networks.each_ref().map(|own| soprel::probability(own).ok().map(Probability::value));
    assert_eq!(reliabilities, [None, Some(0.75), Some(0.75)]);
    assert!(networks.iter().all(|network| network.sources().len() == 2));
    assert_eq!(networks.each_ref().map(|network| network.terminals().len()), [0, 1, 3]);
    assert_eq!(serde_json::to_string(&networks).unwrap(), pinned);
}

/// Nor is `stored-laws.json`.
#[test]
fn formulas_and_models_keep_their_laws_and_groups() {
    #[derive(Serialize, Deserialize)]
    struct Stored {
        formula: Formula,
        #[serde(with = "soprel::io::as_mef")]
        model: Model,
    }
    let pinned = include_str!("stored-laws.json").trim();
    let stored: Stored = serde_json::from_str(pinned).unwrap();
    assert_eq!(serde_json::to_string(&stored).unwrap(), pinned);
    let tree = stored.model.build().unwrap();
    for problem in [soprel::Problem::from(&stored.formula), tree.top("top").unwrap().into()] {
        let found = soprel::over_time(problem, &[50.0], &Budget::new()).unwrap()[0];
        assert!((found.value() - (0.25 - (-0.05_f64).exp_m1())).abs() < 1e-15);
    }
    assert!(serde_json::from_str::<Stored>(&pinned.replace(r#""more""#, r#""less""#)).is_err());
}

/// A list stands for the formats that go by position, which do not say how many fields there are.
#[test]
fn probabilities_open_by_position_with_and_without_groups() {
    let half = r#"{"value":0.5,"complement":0.5,"underflows":false}"#;
    let zero = r#"{"value":0.0,"complement":1.0,"underflows":false}"#;
    let groups = |text: String| {
        serde_json::from_str::<soprel::Probabilities>(&text).unwrap().exclusive_groups().len()
    };
    assert_eq!(groups(format!("[[[1,{half}]],null]")), 0);
    assert_eq!(groups(format!("[[[0,{zero}],[1,{half}]],{half},[[[1,2]],[],false]]")), 1);
}

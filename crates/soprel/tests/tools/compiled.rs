use soprel::{
    Budget, Circuit, CompiledModel, Engine, Evaluator, Formula, NodeKind, Probability, Var, Wire,
    ask, io,
    tree::{Logic, Model},
};

use crate::{COOLING, PLANT, assert_close, chance, model, value};

struct Random(u64);

impl Random {
    fn below(&mut self, count: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % count
    }

    /// Certain and underflowing ones among them, which send an evaluator to its other arithmetic and back.
    fn probability(&mut self) -> Probability {
        chance([0.0, 1.0, 1e-200, 1e-9, 0.3, 0.5, 0.77, 0.01][self.below(8)])
    }

    fn model(&mut self, events: usize) -> Model {
        let (mut model, mut names) = (Model::new(), Vec::new());
        for event in 0..events {
            names.push(format!("e{event}"));
            model.add_basic_event(&names[event], 0.1 + 0.05 * event as f64);
        }
        for gate in 0..8 {
            let parts: Vec<String> =
                (0..3).map(|_| names[self.below(names.len())].clone()).collect();
            let logic = match self.below(6) {
                0 => Logic::xor(parts),
                1 => Logic::at_least(2, parts),
                2 => Logic::nand(parts),
                3 => Logic::and(parts),
                _ => Logic::or(parts),
            };
            names.push(format!("g{gate}"));
            model.add_gate(&names[events + gate], logic);
        }
        model
    }
}

fn stored_and_loaded(model: &CompiledModel) -> CompiledModel {
    serde_json::from_str(&serde_json::to_string(model).unwrap()).unwrap()
}

/// What a user's own walk makes of a circuit.
fn holds(circuit: &Circuit, state: usize) -> bool {
    let mut values: Vec<bool> = Vec::new();
    let of = |values: &[bool], wire: Wire| values[wire.node()] != wire.is_negated();
    for (kind, parts) in circuit.nodes() {
        let parts: Vec<bool> = parts.iter().map(|&part| of(&values, part)).collect();
        let count = parts.iter().filter(|&&own| own).count();
        values.push(match kind {
            NodeKind::True => true,
            NodeKind::Variable(var) => state >> var.index() & 1 == 1,
            NodeKind::And => count == parts.len(),
            NodeKind::Xor => count == 1,
            NodeKind::AtLeast(least) => count >= least as usize,
            NodeKind::Decision => parts[if parts[0] { 1 } else { 2 }],
            NodeKind::Partition(first) => parts[..first as usize].contains(&true),
            _ => count > 0,
        });
    }
    of(&values, circuit.root())
}

#[test]
fn stored_circuits_answer_as_their_trees_do() {
    let (mut random, budget) = (Random(1), &Budget::new());
    for _ in 0..60 {
        let tree = random.model(7).build().unwrap();
        let first = soprel::compile_model(tree.tops(), budget).unwrap();
        let compiled = stored_and_loaded(&first);
        assert_eq!(compiled, first);
        let values = tree.probabilities().to_vec(tree.names().len()).unwrap();
        for (top, own) in tree.tops().zip(compiled.tops()) {
            let weight = |state: usize| {
                let side = |(index, own): (usize, &Probability)| {
                    if state >> index & 1 == 1 { own.value() } else { own.complement() }
                };
                values.iter().enumerate().map(side).product::<f64>()
            };
            let by_states: f64 = (0..1 << values.len())
                .filter(|&state| holds(own.circuit(), state))
                .map(weight)
                .sum();
            for found in [
                by_states,
                value(own),
                Engine::Kdh.solve(own, budget).unwrap().exact().unwrap().value(),
            ] {
                assert_close(found, value(top));
            }
            let sorted = |sets: soprel::CutSets| {
                sets.iter()
                    .map(|set| std::collections::BTreeSet::from_iter(set.to_vec()))
                    .collect::<std::collections::BTreeSet<_>>()
            };
            assert_eq!(
                sorted(soprel::cut_sets(own, budget).unwrap()),
                sorted(soprel::cut_sets(top, budget).unwrap())
            );
            let ranking = ask::importance(own, &Default::default(), budget).unwrap();
            for (name, expected) in
                ask::importance(top, &Default::default(), budget).unwrap().iter()
            {
                let found = ranking.get(name).map_or(0.0, |own| own.birnbaum());
                assert!((found - expected.birnbaum()).abs() < 1e-13);
            }
        }
    }
}

#[test]
fn an_update_has_the_bits_of_a_whole_evaluation() {
    let (mut random, budget) = (Random(2), &Budget::new());
    for _ in 0..40 {
        let tree = random.model(12).build().unwrap();
        let circuit = soprel::compile(tree.tops().last().unwrap(), budget).unwrap();
        let [mut updated, mut whole] = [(); 2].map(|()| Evaluator::new(&circuit, budget).unwrap());
        assert!(updated.update(&[]).is_err());
        let mut inputs = vec![Probability::HALF; 12];
        updated.probability(&inputs).unwrap();
        for step in 0..60 {
            let changes: Vec<_> = (0..random.below(4))
                .map(|_| (Var::new(random.below(12)).unwrap(), random.probability()))
                .collect();
            changes.iter().for_each(|&(var, own)| inputs[var.index()] = own);
            assert_eq!(updated.update(&changes), whole.probability(&inputs));
            if step % 7 == 0 {
                // Other uses of the evaluator must not disturb what it remembers.
                updated.importance(tree.probabilities(), budget).unwrap();
            }
        }
    }
}

#[test]
fn a_sequence_keeps_its_frequency_and_follows_an_outage() {
    let tree = model(PLANT).build().unwrap();
    let mut compiled =
        stored_and_loaded(&soprel::compile_model(tree.tops(), &Budget::new()).unwrap());
    compiled.set_probability("diesel-a", 1.0).unwrap();
    let damage = compiled.top("loss-of-grid:damage").unwrap();
    let expected = 0.05 * 0.03 * (0.025 + 0.975 * 0.004 * (1.0 - 0.998 * 0.98));
    assert_close(damage.frequency(soprel::probability(damage).unwrap()).unwrap(), expected);
    assert!(compiled.retain_tops(&["damge"]).unwrap_err().to_string().contains("damage"));
}

#[test]
fn what_the_circuits_have_lost_is_refused() {
    let (tree, budget) = (model(COOLING).build().unwrap(), &Budget::new());
    let mut compiled = stored_and_loaded(&soprel::compile_model(tree.tops(), budget).unwrap());
    assert!(
        compiled.set_probability("pump-a", 1.0).is_err(),
        "its common cause would be left as it is"
    );
    let top = compiled.top("no-cooling").unwrap();
    assert!(!soprel::cut_sets(top, budget).unwrap().drops_negation());
    assert!(ask::over_time(top, &Default::default(), budget).is_err());
    assert!(ask::mission(top, &Default::default(), budget).is_err());
    assert!(ask::uncertainty(top, &Default::default(), budget).is_err());

    let formulas: [Formula; 2] = ["a", "b"].map(|text| io::parse(text).unwrap());
    assert!(soprel::compile_model(&formulas, budget).is_err());
}

/// `stored-circuits.json` is never to be changed.
#[test]
fn stored_circuits_open_and_damaged_ones_do_not() {
    let pinned = include_str!("../stored-circuits.json").trim();
    let compiled: CompiledModel = serde_json::from_str(pinned).unwrap();
    assert_eq!(serde_json::to_string(&compiled).unwrap(), pinned);
    let tree = model(PLANT).build().unwrap();
    tree.tops().zip(compiled.tops()).for_each(|(top, own)| assert_close(value(own), value(top)));
    assert_eq!(
        compiled.tops().map(|top| top.frequency(Probability::ONE)).collect::<Vec<_>>(),
        [Some(0.05); 2]
    );

    let circuit = serde_json::to_string(compiled.top("damage").unwrap().circuit()).unwrap();
    for (position, digit) in circuit.match_indices(|own: char| own.is_ascii_digit()) {
        let mut damaged = circuit.clone();
        damaged.replace_range(position..=position, if digit == "2" { "3" } else { "2" });
        assert!(serde_json::from_str::<Circuit>(&damaged).is_err(), "{damaged}");
    }
    let later = pinned.replace(r#""soprel_circuits":1"#, r#""soprel_circuits":2"#);
    assert!(
        serde_json::from_str::<CompiledModel>(&later)
            .unwrap_err()
            .to_string()
            .contains("later release")
    );
}

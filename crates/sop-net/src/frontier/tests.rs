//! The frontier method as a stage, against its circuit, with a checkpoint every few levels.

use sop_core::{
    Budget, Meter, Probabilities, Probability,
    staged::Assembly,
    support::{collections::var_at, hashing::scatter},
};

use super::Tuning;
use crate::{Network, NetworkEngine, NetworkMethod, families::grid};

/// Says whether the stages gave the importance.
fn agrees(network: &Network, inputs: &[Probability]) -> bool {
    let meter = &mut Meter::start(&Budget::new());
    let circuit = NetworkEngine::new().compile(network, &Budget::new()).unwrap();
    let mut engine = NetworkEngine::new().with_method(NetworkMethod::Frontier);
    engine.tuning.frontier = Tuning { narrow: 0, least_segment: 20 };
    let mut assembly = Assembly::for_stages(inputs.to_vec(), meter);
    let root = engine.assemble(network, &mut assembly, meter).unwrap();
    let staged = assembly.into_staged(root, meter).unwrap();
    staged.assert_agrees(inputs, |row| {
        circuit.sides(&Probabilities::from_values(row.to_vec()).unwrap(), meter).unwrap()
    })
}

#[test]
fn the_reverse_pass_gives_every_importance() {
    let values = ["0.9", "0.5", "0.999", "0.99999999", "0.2", "0.999999999999", "0.97", "0", "1"];
    let mut with_importance = 0;
    for seed in 0..40_u64 {
        let draw =
            |salt: usize, bound: usize| scatter(scatter(seed) ^ salt as u64) as usize % bound;
        let mut network = grid(3 + draw(0, 2), 4, Probability::HALF).unwrap();
        let ids: Vec<String> = network.nodes().map(|node| node.id).collect();
        network.set_node_probability(&ids[draw(1, ids.len())], Probability::HALF).unwrap();
        match seed % 4 {
            0 => network.set_all_terminals(),
            more => network
                .set_terminals((0..=more as usize).map(|own| &ids[draw(2 + own, ids.len())]))
                .unwrap(),
        }
        let kinds = if seed < 20 { values.len() - 2 } else { values.len() };
        let inputs: Vec<Probability> = (0..network.names().len())
            .map(|var| values[draw(10 + var, kinds)].parse().unwrap())
            .collect();
        let has_importance = agrees(&network, &inputs);
        assert!(has_importance || seed >= 20, "{seed}");
        with_importance += usize::from(has_importance);
    }
    assert!(with_importance >= 30, "{with_importance}");
}

#[test]
fn a_far_link_keeps_its_birnbaum_where_the_unreliabilities_agree_in_18_digits() {
    let link = Probability::from_complement(1e-6).unwrap();
    let network = grid(5, 5, link).unwrap();
    let inputs: Vec<_> = (0..network.names().len())
        .map(|var| network.probabilities().get(var_at(var)).unwrap())
        .collect();
    assert!(agrees(&network, &inputs));
}

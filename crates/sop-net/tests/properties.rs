//! Every route against the enumeration of all states, on random small multigraphs.

use proptest::{prelude::*, test_runner::RngSeed};
use sop_bdd::BddEngine;
use sop_core::{Budget, Lit, Probability, Var};
use sop_net::{LinkOrder, Network, NetworkEngine};

#[derive(Clone, Debug)]
struct Case {
    links: Vec<(usize, usize, bool, Probability)>,
    nodes: Vec<Option<Probability>>,
    terminals: Vec<usize>,
}

fn probability() -> impl Strategy<Value = Probability> {
    let special = ["0", "1", "1e-30", "0.999999999999999999999999999999", "1e-200"]
        .map(|text| text.parse().unwrap());
    prop_oneof![6 => (0.01..0.99).prop_map(|value| Probability::new(value).unwrap()), 1 => prop::sample::select(special.to_vec())]
}

fn cases(directed_share: f64) -> impl Strategy<Value = Case> {
    (1..8_usize).prop_flat_map(move |count| {
        let link = (0..count, 0..count, prop::bool::weighted(directed_share), probability());
        let nodes = prop::collection::vec(prop::option::weighted(0.25, probability()), count);
        let terminals = prop_oneof![3 => prop::collection::vec(0..count, 1..5), 1 => Just((0..count).collect())];
        (prop::collection::vec(link, 0..12), nodes, terminals).prop_map(|(links, nodes, terminals)| Case { links, nodes, terminals })
    })
}

impl Case {
    /// The links' variables come first.
    fn network(&self) -> (Network, Vec<Option<Var>>) {
        let mut network = Network::new();
        (0..self.nodes.len()).for_each(|node| network.add_node(&node.to_string(), None).unwrap());
        for &(a, b, is_directed, works) in &self.links {
            let (a, b) = (a.to_string(), b.to_string());
            if is_directed {
                network.add_directed_link(&a, &b, works)
            } else {
                network.add_link(&a, &b, works)
            }
            .unwrap();
        }
        let fallible = |(node, works): (usize, &Option<Probability>)| {
            works.map(|works| network.set_node_probability(&node.to_string(), works).unwrap())
        };
        let vars = self.nodes.iter().enumerate().map(fallible).collect();
        network.set_terminals(self.terminals.iter().map(usize::to_string)).unwrap();
        (network, vars)
    }

    fn works(&self, vars: &[Option<Var>], state: u32) -> bool {
        let is_up = |node: usize| vars[node].is_none_or(|var| state >> var.index() & 1 == 1);
        let mut reached = vec![false; self.nodes.len()];
        reached[self.terminals[0]] = is_up(self.terminals[0]);
        for _ in 0..self.nodes.len() {
            for (_, &(a, b, is_directed, _)) in
                self.links.iter().enumerate().filter(|(link, _)| state >> link & 1 == 1)
            {
                reached[b] |= reached[a] && is_up(b);
                reached[a] |= reached[b] && is_up(a) && !is_directed;
            }
        }
        self.terminals.iter().all(|&terminal| reached[terminal])
    }

    fn check(&self) -> Result<(), TestCaseError> {
        let ((network, vars), budget) = (self.network(), Budget::new());
        let count = network.names().len();
        let table: Vec<bool> = (0..1 << count).map(|state| self.works(&vars, state)).collect();
        let weights: Vec<_> = (0..count)
            .map(|var| network.probabilities().get(Var::new(var).unwrap()).unwrap())
            .collect();
        let mut sums = [0.0; 2];
        for (state, &works) in table.iter().enumerate() {
            let side = |var: usize| {
                if state >> var & 1 == 1 { weights[var].value() } else { weights[var].complement() }
            };
            sums[usize::from(works)] += (0..count).map(side).product::<f64>();
        }

        let mut found =
            vec![network.solve_by_products(&BddEngine::new(), 10_000, &budget)?.exact()?];
        for (order, reduces) in [
            (LinkOrder::Searched, true),
            (LinkOrder::Reversed, false),
            (LinkOrder::Input, false),
            (LinkOrder::Input, true),
        ] {
            let engine = NetworkEngine::new().with_order(order).with_reductions(reduces);
            found.push(engine.solve(&network, &budget)?.exact()?);
            found.push(engine.compile(&network, &budget)?.probability(network.probabilities())?);
        }
        for (route, found) in found.into_iter().enumerate() {
            for (side, expected) in [found.complement(), found.value()].into_iter().zip(sums) {
                prop_assert!(
                    (side - expected).abs() <= 1e-12 * expected + 1e-305,
                    "route {route}: {side:e}, not {expected:e}"
                );
            }
        }
        for work in [0, 100, 400, 1500] {
            let bounds = NetworkEngine::new()
                .solve(&network, &Budget::new().with_work_limit(work))?
                .bounds();
            prop_assert!(
                bounds.lower().value() <= sums[1] * (1.0 + 1e-12) + 1e-305
                    && sums[1] * (1.0 - 1e-12) <= bounds.upper().value()
            );
        }

        for (sets, flip) in [
            (network.minimal_paths(&budget)?, 0),
            (network.minimal_cuts(&budget)?, table.len() - 1),
        ] {
            let holds = |set: usize| table[set ^ flip] == (flip == 0);
            let is_minimal = |&set: &usize| {
                holds(set) && (0..count).all(|var| set >> var & 1 == 0 || !holds(set ^ 1 << var))
            };
            prop_assert!(
                count == 0
                    || sets.iter().flatten().all(|literal| literal.is_negative() == (flip != 0))
            );
            let mut listed: Vec<usize> = sets
                .iter()
                .map(|set| set.iter().map(|literal: &Lit| 1 << literal.var().index()).sum())
                .collect();
            listed.sort_unstable();
            for order in 0..4 {
                let meter = &mut sop_core::Meter::start(&budget);
                let pruned = network.cheap_sets(
                    sop_bdd::support::Allowance::by_order(order),
                    flip != 0,
                    meter,
                )?;
                let [found, expected] = [pruned, sets.up_to_order(order, &budget)?]
                    .map(|sets| sets.iter().collect::<std::collections::BTreeSet<_>>());
                prop_assert!(count == 0 || found == expected, "{found:?} {expected:?}");
            }
            if count > 0 {
                prop_assert_eq!(listed, (0..table.len()).filter(is_minimal).collect::<Vec<_>>());
            }
        }
        Ok(())
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 700, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn undirected_networks(case in cases(0.0)) {
        case.check()?;
    }

    #[test]
    fn directed_and_mixed_networks(case in cases(0.7)) {
        case.check()?;
    }
}

//! Every route against the enumeration of all states, on random small multigraphs.

use proptest::{prelude::*, test_runner::RngSeed};
use sop_bdd::BddEngine;
use sop_core::{Budget, Lit, Probability, Var};
use sop_net::{LinkOrder, Network, NetworkEngine, NetworkMethod};

#[derive(Clone, Debug)]
struct Case {
    links: Vec<(usize, usize, bool, Probability)>,
    nodes: Vec<Option<Probability>>,
    terminals: Vec<usize>,
    /// If there is none, the first terminal is the source.
    sources: Vec<usize>,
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
        let sources = prop_oneof![2 => Just(Vec::new()), 1 => prop::collection::vec(0..count, 1..4)];
        (prop::collection::vec(link, 0..12), nodes, terminals, sources).prop_map(|(links, nodes, terminals, sources)| Case { links, nodes, terminals, sources })
    })
}

fn is_close(found: Probability, [fails, works]: [f64; 2]) -> bool {
    let sides = [(found.complement(), fails), (found.value(), works)];
    sides.iter().all(|(side, expected)| (side - expected).abs() <= 1e-12 * expected + 1e-305)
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
        network.set_sources(self.sources.iter().map(usize::to_string)).unwrap();
        (network, vars)
    }

    fn reached(&self, vars: &[Option<Var>], state: u32) -> Vec<bool> {
        let is_up = |node: usize| vars[node].is_none_or(|var| state >> var.index() & 1 == 1);
        let mut reached = vec![false; self.nodes.len()];
        let sources = if self.sources.is_empty() { &self.terminals[..1] } else { &self.sources };
        sources.iter().for_each(|&source| reached[source] = is_up(source));
        for _ in 0..self.nodes.len() {
            for (_, &(a, b, is_directed, _)) in
                self.links.iter().enumerate().filter(|(link, _)| state >> link & 1 == 1)
            {
                reached[b] |= reached[a] && is_up(b);
                reached[a] |= reached[b] && is_up(a) && !is_directed;
            }
        }
        reached
    }

    fn check(&self) -> Result<(), TestCaseError> {
        let ((network, vars), budget) = (self.network(), Budget::new());
        let count = network.names().len();
        let reached: Vec<_> = (0..1 << count).map(|state| self.reached(&vars, state)).collect();
        let works = |reached: &Vec<bool>| self.terminals.iter().all(|&terminal| reached[terminal]);
        let table: Vec<bool> = reached.iter().map(works).collect();
        let weights: Vec<_> = (0..count)
            .map(|var| network.probabilities().get(Var::new(var).unwrap()).unwrap())
            .collect();
        let mut sums = [0.0; 2];
        let mut sums_by_node = vec![[0.0; 2]; self.nodes.len()];
        for (state, &works) in table.iter().enumerate() {
            let side = |var: usize| {
                if state >> var & 1 == 1 { weights[var].value() } else { weights[var].complement() }
            };
            let mass = (0..count).map(side).product::<f64>();
            sums[usize::from(works)] += mass;
            for (sums, &is_reached) in sums_by_node.iter_mut().zip(&reached[state]) {
                sums[usize::from(is_reached)] += mass;
            }
        }
        let each_node = NetworkEngine::new().solve_each_node(&network, &budget)?;
        prop_assert_eq!(each_node.len(), self.nodes.len());
        for ((node, found), sums) in each_node.into_iter().zip(sums_by_node) {
            prop_assert!(is_close(found, sums), "node {}: {found:?}, not {sums:?}", node.id);
        }
        #[cfg(feature = "big-numbers")]
        {
            let mut counts = vec![0_u32; count + 1];
            let working = (0..table.len()).filter(|&state| table[state]);
            working.for_each(|state| counts[state.count_ones() as usize] += 1);
            let counts: Vec<_> = counts.into_iter().map(Into::into).collect();
            let polynomial = network.reliability_polynomial(&budget)?;
            prop_assert_eq!(polynomial.working_states(), &counts[..]);
        }

        let mut found =
            vec![network.solve_by_products(&BddEngine::new(), 10_000, &budget)?.exact()?];
        for (method, order, reduces) in [
            (NetworkMethod::Auto, LinkOrder::Searched, true),
            (NetworkMethod::Auto, LinkOrder::Reversed, false),
            (NetworkMethod::Auto, LinkOrder::Input, false),
            (NetworkMethod::Auto, LinkOrder::Input, true),
            (NetworkMethod::Decomposition, LinkOrder::Searched, true),
            (NetworkMethod::Decomposition, LinkOrder::Searched, false),
        ] {
            let engine =
                NetworkEngine::new().with_method(method).with_order(order).with_reductions(reduces);
            found.push(engine.solve(&network, &budget)?.exact()?);
            found.push(engine.compile(&network, &budget)?.probability(network.probabilities())?);
        }
        for (route, found) in found.into_iter().enumerate() {
            prop_assert!(is_close(found, sums), "route {route}: {found:?}, not {sums:?}");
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
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn undirected_networks(case in cases(0.0)) {
        case.check()?;
    }

    #[test]
    fn directed_and_mixed_networks(case in cases(0.7)) {
        case.check()?;
    }
}

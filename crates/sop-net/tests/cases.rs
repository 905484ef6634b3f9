//! Networks whose answers are printed, or known by construction.

use sop_core::{Budget, Error, Probability, Stop};
use sop_net::{LinkOrder, Network, NetworkEngine, NetworkMethod, families};

fn works(text: &str) -> Probability {
    text.parse().unwrap()
}

fn network(links: impl IntoIterator<Item = (usize, usize)>, each: &str) -> Network {
    let mut network = Network::new();
    links.into_iter().for_each(|(a, b)| {
        _ = network.add_link(&a.to_string(), &b.to_string(), works(each)).unwrap()
    });
    network.set_all_terminals();
    network
}

fn solved(engine: NetworkEngine, network: &Network) -> Probability {
    engine.solve(network, &Budget::new()).unwrap().exact().unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-12 * expected, "{found:e}, not {expected:e}");
}

#[test]
fn the_bridge_and_its_unreliability() {
    for (each, q) in [("0.9", 0.1_f64), ("0.999999999999", 1e-12)] {
        let mut bridge = network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], each);
        bridge.set_terminals(["0", "3"]).unwrap();
        let found = solved(NetworkEngine::new(), &bridge);
        assert_close(
            found.complement(),
            2.0 * q.powi(2) + 2.0 * q.powi(3) - 5.0 * q.powi(4) + 2.0 * q.powi(5),
        );
        assert_close(found.value(), if q == 0.1 { 0.97848 } else { 1.0 });
    }
}

#[test]
fn the_families_have_the_paths_of_table_3() {
    type Family = fn(usize, usize, Probability) -> Result<Network, Error>;
    let [grid, rescom, taxi]: [Family; 3] = [families::grid, families::rescom, families::taxi];
    let table = [
        (grid, 2, 11, 1024),
        (grid, 2, 12, 2048),
        (grid, 2, 13, 4096),
        (rescom, 4, 5, 395),
        (rescom, 5, 4, 613),
        (rescom, 5, 5, 3915),
        (taxi, 3, 8, 801),
        (taxi, 3, 9, 1217),
        (taxi, 3, 10, 4803),
        (taxi, 3, 11, 6999),
        (taxi, 4, 5, 339),
        (taxi, 4, 6, 1756),
        (taxi, 4, 7, 6677),
    ];
    let paths = |network: Result<Network, Error>| {
        network.unwrap().minimal_paths(&Budget::new()).unwrap().iter().count()
    };
    for (family, rows, columns, count) in table {
        assert_eq!(paths(family(rows, columns, Probability::HALF)), count, "{rows} x {columns}");
    }
    assert_eq!(paths(families::ladder(7, Probability::HALF)), 128);
    assert!(families::grid(0, 3, Probability::HALF).is_err());
}

/// Gilbert's recurrence, by the component of the first node.
#[test]
fn complete_graphs_are_connected_as_gilbert_says() {
    let (q, mut connected) = (0.5_f64, vec![0.0, 1.0]);
    for n in 2..=9 {
        let choices = |k: usize| {
            (0..k).fold(1.0, |count, step| count * (n - 1 - step) as f64 / (step + 1) as f64)
        };
        let apart: f64 =
            (1..n).map(|k| choices(k - 1) * connected[k] * q.powi((k * (n - k)) as i32)).sum();
        connected.push(1.0 - apart);
        let complete = network((0..n).flat_map(|a| (0..a).map(move |b| (a, b))), "0.5");
        assert_close(solved(NetworkEngine::new(), &complete).complement(), apart);
    }
}

/// Certain links keep the states few, however wide the frontier is.
#[test]
fn every_width_of_state_gives_the_same() {
    for spokes in [12, 13, 14, 23, 24, 25, 100] {
        let mut fan = network((2..spokes + 2).map(|middle| (0, middle)), "1");
        (2..spokes + 2)
            .for_each(|middle| _ = fan.add_link(&middle.to_string(), "1", 0.25).unwrap());
        fan.set_terminals(["0", "1"]).unwrap();
        let engine = NetworkEngine::new().with_reductions(false).with_order(LinkOrder::Input);
        assert_close(solved(engine, &fan).complement(), 0.75_f64.powi(spokes as i32));
    }
}

#[test]
fn a_long_ring_needs_no_stack_and_keeps_its_digits() {
    const LENGTH: usize = 100_000;
    let ring = network((0..LENGTH).map(|node| (node, (node + 1) % LENGTH)), "0.99999");
    let expected =
        ((LENGTH - 1) as f64 * (-1e-5_f64).ln_1p()).exp() * (0.99999 + LENGTH as f64 * 1e-5);
    for reduces in [true, false] {
        assert_close(
            solved(NetworkEngine::new().with_reductions(reduces), &ring).value(),
            expected,
        );
    }
}

#[test]
fn bounds_hold_and_narrow_with_the_budget() {
    let grid = families::grid(10, 10, works("0.99")).unwrap();
    let exact = solved(NetworkEngine::new(), &grid);
    let mut widths = Vec::new();
    for budget in [
        Budget::new().with_work_limit(1000),
        Budget::new().with_work_limit(5_000_000),
        Budget::new().with_tolerance(1e-3),
        Budget::new().with_memory_limit(4_000_000),
    ] {
        let solution = NetworkEngine::new().solve(&grid, &budget).unwrap();
        let (lower, upper) = (solution.bounds().lower(), solution.bounds().upper());
        assert!(
            upper.complement() <= exact.complement() && exact.complement() <= lower.complement()
        );
        widths.push((solution.exact().unwrap_err(), solution.bounds().relative_width() < 1e-3));
    }
    assert_eq!(
        widths,
        [(Stop::Work, false), (Stop::Work, true), (Stop::Tolerance, true), (Stop::Memory, true)]
    );
}

#[test]
fn the_order_of_the_file_does_not_decide_the_work() {
    let links: Vec<_> = (0..64)
        .flat_map(|node| {
            [(node % 8 < 7).then_some((node, node + 1)), (node < 56).then_some((node, node + 8))]
        })
        .flatten()
        .collect();
    let states = |stride: usize| {
        let grid = network((0..links.len()).map(|at| links[at * stride % links.len()]), "0.9");
        NetworkEngine::new().solve(&grid, &Budget::new()).unwrap().size()
    };
    assert!([3, 5, 45, 81].into_iter().all(|stride| states(stride) < 2 * states(1)));
}

#[test]
fn mistakes_are_named() {
    let mut twins = Network::new();
    for (id, label) in [("1", "Paris"), ("2", "Rome"), ("3", "Paris")] {
        twins.add_node(id, Some(label)).unwrap();
    }
    let solve = |network: &Network| NetworkEngine::new().solve(network, &Budget::new());
    assert!(solve(&twins).unwrap_err().to_string().contains("terminals are not set"));
    assert!(twins.set_terminals(["Rome", "Paris"]).unwrap_err().to_string().ends_with("ids: 1, 3"));
    assert!(
        twins.set_terminals(["Roma"]).unwrap_err().to_string().ends_with("did you mean `Rome`?")
    );
    twins.set_terminals(["Rome", "1"]).unwrap();
    assert_eq!(solve(&twins).unwrap().exact(), Ok(Probability::ZERO));
    twins.declare_link("1", "3", false, None).unwrap();
    assert_eq!(solve(&twins).unwrap_err().to_string(), "variable `1-3` has no probability");
}

/// Each of these takes many times the work allowed if a step is quadratic.
#[test]
fn large_and_easy_networks_take_linear_work() {
    const COUNT: usize = 3000;
    let budget = &Budget::new().with_work_limit(3000 * COUNT as u64);
    let solved =
        |network: &Network| NetworkEngine::new().solve(network, budget).unwrap().exact().unwrap();

    let mut ring = Network::new();
    for node in 0..COUNT {
        let [a, b] = [node, (node + 1) % COUNT].map(|end| end.to_string());
        ring.add_directed_link(&a, &b, 0.9999).unwrap();
        ring.add_directed_link(&b, &a, 0.9999).unwrap();
    }
    ring.set_all_terminals();
    // With two opposed links of one probability, a ring is as reliable as with one that works both ways.
    let (p, count) = (0.9999_f64, COUNT as i32);
    assert_close(
        solved(&ring).value(),
        p.powi(count) + f64::from(count) * (1.0 - p) * p.powi(count - 1),
    );

    // A root with more children than a state has slots, each of which has yet more triangles.
    let mut tree = Network::new();
    for child in 0..70 {
        tree.add_link("root", &child.to_string(), 0.5).unwrap();
        for triangle in 0..40 {
            let [a, b] = ["a", "b"].map(|corner| format!("{child}/{triangle}{corner}"));
            for (from, to) in [(&child.to_string(), &a), (&a, &b), (&b, &child.to_string())] {
                tree.add_link(from, to, 0.5).unwrap();
            }
        }
    }
    tree.set_sources(["root"]).unwrap();
    let reached = NetworkEngine::new().solve_each_node(&tree, budget).unwrap();
    assert_close(reached.last().unwrap().1.value(), 0.5 * 0.625);
}

#[test]
fn bounds_keep_their_digits_where_links_hardly_fail() {
    let grid = families::grid(16, 16, works("0.999999999")).unwrap();
    let engine = NetworkEngine::new().with_method(NetworkMethod::Decomposition);
    let budget = Budget::new().with_tolerance(1e-3).with_work_limit(1 << 26);
    let solution = engine.solve(&grid, &budget).unwrap();
    assert_eq!(solution.exact(), Err(Stop::Tolerance));
    // Each of the two corners is cut off by two links.
    assert!((solution.bounds().lower().complement() / 2e-18 - 1.0).abs() < 2e-3);
}

/// Cayley's formula gives the spanning trees, and the connected graphs on 8 labelled nodes are a known count.
#[cfg(feature = "big-numbers")]
#[test]
fn the_polynomial_of_a_complete_graph() {
    let complete = network((0..8).flat_map(|b| (0..b).map(move |a| (a, b))), "0.5");
    let polynomial = complete.reliability_polynomial(&Budget::new()).unwrap();
    let counts: Vec<u64> =
        polynomial.working_states().iter().map(|own| own.try_into().unwrap()).collect();
    assert_eq!((counts[6], counts[7], counts.iter().sum()), (0, 8_u64.pow(6), 251_548_592));
    assert_eq!(polynomial.coefficients()[28], (-5040).into());
}

//! Trees far beyond a truth table. Each runs on a 2 MiB stack, within a fixed amount of counted work.

use sop_core::{Budget, Stop};
use sop_tree::{BuildOptions, Logic, Model, TreeEngine};

use crate::assert_close;

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

fn work(units: u64) -> Budget {
    Budget::new().with_work_limit(units)
}

/// Gate i is event i and, or else or, gate i + 1. With `shares`, the last gate has the first event too.
#[test]
fn a_tree_100_000_gates_deep() {
    const DEPTH: usize = 100_000;
    for shares in [false, true] {
        on_a_small_stack(move || {
            let mut model = Model::new();
            for level in 0..DEPTH {
                let arguments = [format!("e{level}"), format!("g{}", level + 1)];
                model.add_gate(
                    format!("g{level}"),
                    if level % 2 == 0 { Logic::or(arguments) } else { Logic::and(arguments) },
                );
                model.add_basic_event(format!("e{level}"), 0.5);
            }
            model
                .add_gate(format!("g{DEPTH}"), if shares { "other" } else { "last" })
                .add_basic_event("last", 0.5);
            model
                .add_basic_event("other", 0.5)
                .add_gate("top", Logic::at_least(2, ["g0", "other", "other"]));
            let options =
                BuildOptions::new().with_tops(["g0", "top"]).with_budget(&work(200 * DEPTH as u64));
            let (tree, budget) = (model.build_with(&options).unwrap(), work(3000 * DEPTH as u64));
            let results = TreeEngine::new().solve(&tree, &budget).unwrap();
            assert_close(results[0].solution().exact().unwrap().value(), 2.0 / 3.0);
            assert_close(results[1].solution().exact().unwrap().value(), 0.5);
            let sets =
                TreeEngine::new().minimal_cut_sets(tree.top("g0").unwrap(), &budget).unwrap();
            assert_eq!(sets.count(&budget).unwrap().to_u128(), Some(DEPTH as u128 / 2 + 1));
            assert_eq!(sets.up_to_order(3, &budget).unwrap().iter().count(), 3);
        });
    }
}

#[test]
fn a_formula_nested_100_000_deep_on_either_side() {
    on_a_small_stack(|| {
        let mut model = crate::events("a", 0.25);
        let nest = |inner, level| {
            if level % 2 == 0 {
                Logic::and([inner, "a".into()])
            } else {
                Logic::or(["a".into(), inner])
            }
        };
        model.add_gate("top", (0..100_000).fold(Logic::event("a"), nest));
        assert_eq!(crate::first(&model.clone()).value(), 0.25);
    });
}

#[test]
fn five_hundred_out_of_a_thousand() {
    let names: Vec<String> = (0..1000).map(|event| format!("e{event}")).collect();
    let tree = crate::events(&names.join(" "), 0.5)
        .add_gate("top", Logic::at_least(500, &names))
        .build()
        .unwrap();
    let exactly_half =
        (1..=500).fold(1.0, |share, k| share * f64::from(500 + k) / f64::from(4 * k));
    for engine in [TreeEngine::new(), TreeEngine::new().without_rewriting()] {
        let found = engine.solve(&tree, &work(20_000_000)).unwrap()[0].solution().exact().unwrap();
        assert_close(found.value(), (1.0 + exactly_half) / 2.0);
    }
    let sets =
        TreeEngine::new().minimal_cut_sets(tree.top("top").unwrap(), &work(30_000_000)).unwrap();
    let count = sets.count(&Budget::new()).unwrap().to_string();
    assert_close(count.parse::<f64>().unwrap(), exactly_half * 2_f64.powi(1000));
    assert_eq!(sets.count_by_order(&Budget::new()).unwrap()[500].to_string(), count);
    let best = sets.most_probable(tree.probabilities(), &work(10_000_000)).unwrap().take(3);
    assert!(best.map(Result::unwrap).all(|(set, _)| set.len() == 500));
}

#[test]
fn a_hard_top_stops_at_each_limit_and_leaves_the_easy_one_exact() {
    let name = |number: u64| format!("e{}", number % 307);
    let mut model = crate::events(&(0..307).map(name).collect::<Vec<_>>().join(" "), 0.01);
    model.add_gate(
        "hard",
        Logic::or((10..3000).map(|n| Logic::and([n, n * n / 7, n * 37 + n / 11].map(name)))),
    );
    let tree = model.add_gate("easy", Logic::and(["e1", "e2"])).build().unwrap();
    let limits = [
        (Budget::new().with_time_limit(std::time::Duration::from_millis(500)), Stop::Time),
        (Budget::new().with_memory_limit(4 << 20), Stop::Memory),
        (work(6_000_000), Stop::Work),
    ];
    for (budget, stop) in limits {
        let results = TreeEngine::new().solve(&tree, &budget).unwrap();
        assert_eq!(
            (results[0].solution().exact(), results[1].solution().exact().is_ok()),
            (Err(stop), true)
        );
        assert_eq!(
            TreeEngine::new().minimal_cut_sets(tree.top("hard").unwrap(), &budget).err(),
            Some(stop)
        );
    }
    assert_eq!(
        model.build_with(&BuildOptions::new().with_budget(&work(100))).unwrap_err().stop(),
        Some(Stop::Work)
    );
}

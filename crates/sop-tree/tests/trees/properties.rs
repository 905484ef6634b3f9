//! Random graphs of every kind of gate, against their truth tables.

use std::collections::BTreeSet;

use proptest::{collection::vec, prelude::*, sample::Index, test_runner::RngSeed};
use sop_bdd::{BddEngine, CutSets};
use sop_core::{Budget, Dnf, Lit, Probability, ProbabilityEngine, TruthTableEngine, Var};
use sop_tree::{BuildOptions, FaultTree, Logic, Model, Order, Rewriting, TreeEngine};

use crate::assert_close;

const EVENTS: usize = 7;
const ROWS: usize = 1 << EVENTS;
const REWRITINGS: [Rewriting; 7] = {
    use Rewriting::*;
    [Constants, Coalescing, EqualGates, EventsTogether, CommonFactors, Implications, Modules]
};

/// Bit r is the value where event i is bit i of r.
type Table = u128;

fn table(holds: impl Fn(usize) -> bool) -> Table {
    (0..ROWS).map(|row| Table::from(holds(row)) << row).sum()
}

/// A tree whose tops are its last two gates, and their tables. Kinds below 8 are and and or.
fn trees() -> impl Strategy<Value = (FaultTree, [Table; 2])> {
    let argument = (any::<Index>(), prop::bool::weighted(0.15), prop::bool::weighted(0.6));
    let gate = (0..17_u8, vec(argument, 1..5), 0..5_usize);
    let probability = prop::sample::select(&[
        "0.5",
        "0.3",
        "0.02",
        "1e-30",
        "0.999999999999999999999999",
        "0.7",
        "0.1",
        "0",
        "1",
    ]);
    (vec(gate, 2..14), vec(probability, EVENTS), 0..3_u8).prop_map(
        |(gates, probabilities, style)| {
            let (mut model, mut tables) = (Model::new(), Vec::new());
            for (event, text) in probabilities.iter().enumerate() {
                model.add_basic_event(format!("n{event}"), text.parse::<Probability>().unwrap());
                tables.push(table(|row| row >> event & 1 == 1));
            }
            for value in [true, false].into_iter().filter(|_| style > 0) {
                model.add_house_event(format!("n{}", tables.len()), value);
                tables.push(table(|_| value));
            }
            let mut unused: Vec<usize> = (0..EVENTS).collect();
            for (kind, arguments, limit) in gates {
                // Arguments that nothing uses yet make modules, and make the last gates reach far.
                let mut pick = |&(index, is_negated, is_fresh): &(Index, bool, bool)| {
                    let node = if is_fresh && !unused.is_empty() {
                        unused.remove(index.index(unused.len()))
                    } else {
                        index.index(tables.len())
                    };
                    let own = (Logic::event(format!("n{node}")), tables[node]);
                    if is_negated && style > 0 { (!own.0, !own.1) } else { own }
                };
                let (args, parts): (Vec<Logic>, Vec<Table>) =
                    arguments.iter().map(&mut pick).unzip();
                let (n, last) = (args.len(), parts[args.len() - 1]);
                let by_count = |holds: &dyn Fn(usize) -> bool| {
                    table(|row| holds(parts.iter().filter(|part| *part >> row & 1 == 1).count()))
                };
                let (formula, own) = match if style == 2 { kind } else { kind % 9 } {
                    0..4 => (Logic::and(args), by_count(&|count| count == n)),
                    4..8 => (Logic::or(args), by_count(&|count| count > 0)),
                    8 => (Logic::at_least(limit, args), by_count(&|count| count >= limit)),
                    9 => (Logic::nand(args), by_count(&|count| count < n)),
                    10 => (Logic::nor(args), by_count(&|count| count == 0)),
                    11 => (Logic::xor(args), parts.iter().fold(0, |a, b| a ^ b)),
                    12 => {
                        (Logic::iff(args), parts.iter().copied().reduce(|a, b| !(a ^ b)).unwrap())
                    }
                    13 => (Logic::imply(args[0].clone(), args[n - 1].clone()), !parts[0] | last),
                    14 => (
                        Logic::cardinality(limit / 2, limit, args),
                        by_count(&|count| (limit / 2..=limit).contains(&count)),
                    ),
                    15 => {
                        (!Logic::or([Logic::and(args), false.into()]), by_count(&|count| count < n))
                    }
                    _ => (args[0].clone(), parts[0]),
                };
                model.add_gate(format!("n{}", tables.len()), formula);
                unused.push(tables.len());
                tables.push(own);
            }
            let tops = [tables.len() - 1, tables.len() - 2];
            let tree =
                model.build_with(&BuildOptions::new().with_tops(tops.map(|top| format!("n{top}"))));
            (tree.unwrap(), tops.map(|top| tables[top]))
        },
    )
}

fn engines() -> Vec<TreeEngine> {
    use Order::*;
    let orders = [
        AsWritten,
        DecreasingDownwardSums,
        DecreasingUpwardSums,
        IncreasingUpwardSums,
        Occurrences,
    ];
    let (all, none) = (TreeEngine::new(), TreeEngine::new().without_rewriting());
    let switched = REWRITINGS.into_iter().flat_map(|one| {
        [all.clone().with_rewriting(one, false), none.clone().with_rewriting(one, true)]
    });
    let ordered = orders
        .into_iter()
        .flat_map(|order| [all.clone().with_order(order), none.clone().with_order(order)]);
    switched
        .chain(ordered)
        .chain(
            [&all, &none].map(|engine| engine.clone().with_method(sop_tree::Method::Elimination)),
        )
        .chain([all.clone(), none.clone(), all.clone().with_sifting(true)])
        .collect()
}

/// The literals of `fixed`, with the signs that `row` has.
fn product(row: usize, fixed: usize) -> Vec<Lit> {
    let literal = |event: usize| {
        Some(Var::new(event).unwrap())
            .map(|var| if row >> event & 1 == 1 { var.positive() } else { var.negative() })
    };
    (0..EVENTS).filter(|event| fixed >> event & 1 == 1).filter_map(literal).collect()
}

fn minterms(table: Table) -> Dnf {
    (0..ROWS).filter(|row| table >> row & 1 == 1).map(|row| product(row, ROWS - 1)).collect()
}

fn minimal_true_rows(table: Table) -> BTreeSet<Vec<Lit>> {
    let rows = || (0..ROWS).filter(|row| table >> row & 1 == 1);
    rows()
        .filter(|&row| !rows().any(|other| other != row && other & !row == 0))
        .map(|row| product(row, row))
        .collect()
}

fn primes(table: Table) -> BTreeSet<Vec<Lit>> {
    let implies = |row: usize, fixed: usize| {
        (0..ROWS).all(|other| (other ^ row) & fixed != 0 || table >> other & 1 == 1)
    };
    let cubes = (0..ROWS).flat_map(|fixed| {
        (0..ROWS).filter(move |row| row & !fixed == 0).map(move |row| (row, fixed))
    });
    let is_prime = |&(row, fixed): &(usize, usize)| {
        implies(row, fixed)
            && (0..EVENTS)
                .all(|event| fixed >> event & 1 == 0 || !implies(row, fixed & !(1 << event)))
    };
    cubes.filter(is_prime).map(|(row, fixed)| product(row, fixed)).collect()
}

#[track_caller]
fn assert_lists(sets: &CutSets, expected: &BTreeSet<Vec<Lit>>) {
    assert_eq!(&sets.iter().collect::<BTreeSet<_>>(), expected);
    assert_eq!(sets.count(&Budget::new()).unwrap().to_u128(), Some(expected.len() as u128));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 600, ..Default::default() })]

    #[test]
    fn probabilities_under_every_rewriting_and_order((tree, tables) in trees(), work in 0..1500_u64) {
        let budget = &Budget::new();
        let expected = tables.map(|table| TruthTableEngine::new().solve(&minterms(table), tree.probabilities(), budget).unwrap().exact().unwrap());
        let by_products = tree.tops().map(|top| top.solve_by_products(&BddEngine::new(), 1000, budget).unwrap());
        let by_trees = engines().into_iter().flat_map(|engine| engine.solve(&tree.shuffled(work), budget).unwrap());
        let limited = TreeEngine::new().solve(&tree, &Budget::new().with_work_limit(work)).unwrap();
        for (found, expected) in by_products.chain(by_trees.chain(limited).map(|top| top.solution().clone())).zip(expected.iter().cycle()) {
            if let Ok(found) = found.exact() {
                assert_close(found.value(), expected.value());
                assert_close(found.complement(), expected.complement());
            } else {
                prop_assert!((found.bounds().lower().value()..=found.bounds().upper().value()).contains(&expected.value()));
                prop_assert!((found.bounds().upper().complement()..=found.bounds().lower().complement()).contains(&expected.complement()));
            }
        }
        let loose = TreeEngine::new().with_method(sop_tree::Method::Elimination).solve(&tree, &Budget::new().with_tolerance(1e9)).unwrap();
        for (found, expected) in loose.iter().map(|top| top.solution().bounds()).zip(expected) {
            prop_assert!(found.lower().value() <= expected.value() * (1.0 + 1e-13) && expected.value() * (1.0 - 1e-13) <= found.upper().value());
        }
        for (engine, (top, expected)) in engines().into_iter().zip(tree.tops().zip(expected).cycle()) {
            let circuit = engine.compile(top, budget).unwrap();
            prop_assert_eq!(circuit.check(budget), Ok(()));
            let found = circuit.probability(tree.probabilities()).unwrap();
            assert_close(found.value(), expected.value());
            assert_close(found.complement(), expected.complement());
        }
        prop_assert_eq!(TreeEngine::new().solve(&tree, budget), TreeEngine::new().solve(&tree.shuffled(work), budget));
    }

    #[test]
    fn cut_sets_and_prime_implicants_under_every_rewriting((tree, tables) in trees()) {
        let (budget, top) = (&Budget::new(), tree.tops().next().unwrap());
        let (cut_sets, primes) = (minimal_true_rows(tables[0]), primes(tables[0]));
        for engine in engines() {
            let found = engine.minimal_cut_sets(top, budget).unwrap();
            assert_lists(&found, &cut_sets);
            prop_assert!(found.drops_negation() || cut_sets == primes);
            assert_lists(&engine.prime_implicants(top, budget).unwrap(), &primes);
        }
        assert_lists(&BddEngine::new().minimal_cut_sets(&minterms(tables[0]), budget).unwrap(), &cut_sets);
        assert_lists(&BddEngine::new().prime_implicants(&minterms(tables[0]), budget).unwrap(), &primes);
    }

    #[test]
    fn counts_cut_offs_and_ranks_agree_with_the_list((tree, _) in trees(), order in 0..5_usize, least in 0.0..0.3_f64) {
        let (budget, probabilities) = (&Budget::new(), tree.probabilities());
        let all = TreeEngine::new().prime_implicants(tree.tops().next().unwrap(), budget).unwrap();
        let factor = |lit: &Lit| probabilities.get(lit.var()).map(|own| if lit.is_negative() { !own } else { own }).unwrap().value();
        let weight = |set: &Vec<Lit>| set.iter().map(factor).product::<f64>();
        let by_order = all.count_by_order(budget).unwrap();
        for (length, count) in by_order.iter().enumerate() {
            prop_assert_eq!(count.to_u128(), Some(all.iter().filter(|set| set.len() == length).count() as u128));
        }
        prop_assert!(all.iter().all(|set| set.len() < by_order.len()));

        let least = least * least;
        let short = all.up_to_order(order, budget).unwrap();
        assert_lists(&short, &all.iter().filter(|set| set.len() <= order).collect());
        let kept = short.down_to_probability(Probability::new(least).unwrap(), probabilities, budget).unwrap();
        let is_kept = |set: &Vec<Lit>| set.len() <= order && weight(set) >= least;
        assert_lists(&kept, &all.iter().filter(is_kept).collect());
        let lost: f64 = all.iter().filter(|set| !is_kept(set)).map(|set| weight(&set)).sum();
        prop_assert!((lost..=lost + 1e-12).contains(&all.left_out_bound(&kept, probabilities, budget).unwrap()));

        let ranked: Vec<_> = all.most_probable(probabilities, budget).unwrap().map(Result::unwrap).collect();
        prop_assert!(ranked.is_sorted_by(|a, b| a.1 >= b.1 * (1.0 - 1e-12)) && ranked.iter().all(|(set, own)| weight(set) == *own));
        prop_assert_eq!(ranked.len(), all.iter().count());
        assert_lists(&all, &ranked.into_iter().map(|(set, _)| set).collect());
    }
}

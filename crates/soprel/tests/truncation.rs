//! Cut sets under cut-offs, on models whose sets cannot all be found.

use std::collections::BTreeSet;

use soprel::{
    Budget, CutSetOptions, CutSets, Dnf, Formula, Lit, Network, Probability, Problem, Stop,
    TruncatedCutSets,
    bdd::support::Allowance,
    tree::{FaultTree, Logic, Model},
};

const SIDE: usize = 24;

/// Every row and every column of a square has a failure, or one of a few likelier pairs
/// occurs. No order makes the BDD of the first part small, and its sets have at least 24 events.
fn hard_tree(has_success_branch: bool) -> FaultTree {
    let mut model = Model::new();
    let cell = |row: usize, column: usize| format!("c{row}-{column}");
    let rows = (0..SIDE).map(|row| Logic::or((0..SIDE).map(|column| cell(row, column))));
    let columns = (0..SIDE).map(|column| Logic::or((0..SIDE).map(|row| cell(row, column))));
    let pairs = (0..SIDE).map(|own| Logic::and([cell(own, own), format!("e{own}")]));
    let failure = Logic::or(pairs.chain([Logic::and(rows.chain(columns))]));
    model.add_gate(
        "top",
        if has_success_branch { Logic::and([failure, !Logic::event("e1")]) } else { failure },
    );
    for own in 0..SIDE {
        (0..SIDE).for_each(|column| _ = model.add_basic_event(cell(own, column), 1e-4));
        model.add_basic_event(format!("e{own}"), 0.5_f64.powi(own as i32 + 1));
    }
    model.build().unwrap()
}

fn p(text: &str) -> Probability {
    text.parse().unwrap()
}

fn find<'a>(problem: impl Into<Problem<'a>>, options: CutSetOptions) -> TruncatedCutSets {
    soprel::truncated_cut_sets(problem, &options, &Budget::new().with_work_limit(8_000_000))
        .unwrap()
}

fn count(found: &TruncatedCutSets) -> usize {
    found.sets().iter().count()
}

#[test]
fn cut_offs_prune_where_all_sets_are_out_of_reach() {
    let [tree, sequence] = [false, true].map(hard_tree);
    let top = tree.top("top").unwrap();
    // 1e-4 / 2^k is at least 1e-7 up to k = 9.
    let likely = find(top, CutSetOptions::new().with_cutoff(p("1e-7")));
    assert!(count(&likely) == 9 && likely.all_sets().is_none() && likely.stop().is_none());
    assert_eq!(count(&find(top, CutSetOptions::new().with_max_order(2))), SIDE);
    assert_eq!(
        count(&find(top, CutSetOptions::new().with_max_order(2).with_cutoff(p("1e-200")))),
        SIDE
    );
    assert_eq!(
        count(&find(top, CutSetOptions::new().with_max_order(200).with_cutoff(p("1e-7")))),
        9
    );

    let ranked = find(top, CutSetOptions::new().with_most_probable(8));
    assert_eq!((count(&ranked), ranked.cutoff()), (9, Some(p("1e-7"))));
    let with_success =
        find(sequence.top("top").unwrap(), CutSetOptions::new().with_cutoff(p("1e-7")));
    assert!(count(&with_success) == 8 && with_success.sets().drops_negation());
}

#[test]
fn a_limit_leaves_the_last_cut_off_that_was_finished() {
    let tree = hard_tree(false);
    let top = tree.top("top").unwrap();
    let likely = find(top, CutSetOptions::new().with_cutoff(p("1e-200")));
    assert_eq!(likely.stop(), Some(Stop::Work));
    let reached = likely.cutoff().unwrap().value();
    assert!((1e-100..1e-4).contains(&reached));
    assert_eq!(
        count(&likely),
        (1..=SIDE as i32).filter(|&k| 1e-4 * 0.5_f64.powi(k) >= reached).count()
    );
    let short = find(top, CutSetOptions::new().with_max_order(30));
    assert!(
        short.stop() == Some(Stop::Work)
            && (2..SIDE).contains(&short.max_order().unwrap())
            && count(&short) == SIDE
    );
}

fn series(chances: &[f64]) -> Formula {
    let mut formula = Formula::new();
    for (number, &chance) in chances.iter().enumerate() {
        let event = formula.add_variable(&format!("e{number}"), chance).unwrap();
        formula.add_product([event]).unwrap();
    }
    formula
}

#[test]
fn a_coverage_ends_at_the_first_cut_off_that_holds_it() {
    let formula = series(&[0.2, 0.02, 0.002, 0.0002]);
    let found = find(&formula, CutSetOptions::new().with_coverage(0.995));
    assert_eq!((count(&found), found.cutoff(), found.stop()), (3, Some(p("1e-3")), None));
    let loss = found.loss(&formula, &Budget::new()).unwrap();
    let listed = 1.0 - 0.8 * 0.98 * 0.998;
    let figures = [
        loss.whole().lower().value(),
        loss.listed().upper().value(),
        loss.rare_event(),
        loss.min_cut_upper_bound(),
    ];
    for (found, expected) in
        figures.into_iter().zip([1.0 - (1.0 - listed) * 0.9998, listed, 0.222, listed])
    {
        assert!((found / expected - 1.0).abs() < 1e-12, "{found}");
    }
    let floored = find(&formula, CutSetOptions::new().with_coverage(0.995).with_cutoff(p("0.01")));
    assert_eq!((count(&floored), floored.stop()), (2, Some(Stop::Truncated)));

    let sequence = hard_tree(true);
    let options = CutSetOptions::new().with_coverage(0.9);
    let refusal = soprel::truncated_cut_sets(
        sequence.top("top").unwrap(),
        &options,
        &Budget::new().with_work_limit(8_000_000),
    );
    assert!(refusal.unwrap_err().to_string().contains("without negation"));
}

#[test]
fn a_negated_event_below_the_cut_off_still_counts_as_negation() {
    let mut model = Model::new();
    model.add_gate("top", Logic::and([Logic::event("a"), !Logic::event("b")]));
    let tree = model.add_basic_event("a", 0.1).add_basic_event("b", 0.09).build().unwrap();
    let allowance = Allowance::by_probability(p("0.1"), tree.probabilities());
    let meter = &mut soprel::Meter::start(&Budget::new());
    assert!(
        soprel::TreeEngine::new()
            .cheap_sets(tree.top("top").unwrap(), allowance, false, meter)
            .unwrap()
            .drops_negation()
    );
}

#[test]
fn a_large_grid_has_its_smallest_cuts() {
    let mut grid = Network::new();
    for (row, column) in (0..15).flat_map(|row| (0..14).map(move |column| (row, column))) {
        grid.add_link(&format!("{row},{column}"), &format!("{row},{}", column + 1), 0.99).unwrap();
        grid.add_link(&format!("{column},{row}"), &format!("{},{row}", column + 1), 0.99).unwrap();
    }
    grid.set_all_terminals();
    // Only a corner can be cut off by two links.
    let options = CutSetOptions::new().with_cuts(true).with_cutoff(p("1e-4"));
    let found =
        soprel::truncated_cut_sets(&grid, &options, &Budget::new().with_work_limit(60_000_000))
            .unwrap();
    assert_eq!((count(&found), found.stop()), (4, None));
}

#[test]
fn a_list_is_pruned_to_the_same_sets() {
    let products = (0..200_i32).map(|row| {
        [1 + row % 13, -(1 + row * 7 % 17), 1 + row * 5 % 19, 1 + row * row % 23]
            .into_iter()
            .take(2 + row as usize % 3)
    });
    let (dnf, budget) = (Dnf::from_signed(products.skip(150)).unwrap(), &Budget::new());
    let all = soprel::BddEngine::new().minimal_cut_sets(&dnf, budget).unwrap();
    for order in 0..4 {
        let pruned = CutSets::cheap_of_products(
            &dnf,
            Allowance::by_order(order),
            &mut soprel::Meter::start(budget),
        )
        .unwrap();
        let [found, expected] = [pruned, all.up_to_order(order, budget).unwrap()]
            .map(|sets| sets.iter().collect::<BTreeSet<Vec<Lit>>>());
        assert_eq!(found, expected);
    }
}

#[test]
fn very_long_sets_need_no_stack() {
    let run = || {
        let names: Vec<String> = (0..20_000).map(|number| format!("e{number}")).collect();
        let mut model = Model::new();
        names.iter().for_each(|name| _ = model.add_basic_event(name, 1.0));
        model.add_gate(
            "top",
            Logic::or([
                Logic::and(names[..19_998].iter().chain(&names[19_999..])),
                Logic::and(&names[..19_999]),
            ]),
        );
        let tree = model.build().unwrap();
        let engine = soprel::TreeEngine::new().without_rewriting();
        let meter = &mut soprel::Meter::start(&Budget::new());
        assert_eq!(
            engine
                .cheap_sets(tree.top("top").unwrap(), Allowance::by_order(30_000), false, meter)
                .err(),
            Some(Stop::Truncated)
        );
        let options = CutSetOptions::new().with_cutoff(p("0.5")).with_tree_engine(engine);
        count(
            &soprel::truncated_cut_sets(tree.top("top").unwrap(), &options, &Budget::new())
                .unwrap(),
        )
    };
    assert_eq!(
        std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap(),
        2
    );
}

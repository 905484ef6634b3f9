//! Named cases, and what a faulty model is told.

use sop_core::{Budget, Dnf, Error, Formula, Names, Probabilities, Probability};
use sop_tree::{BuildOptions, Logic, Model, Numbering, Order, Rewriting, TreeEngine};

use crate::{assert_close, events, first, refusal, solved};

fn with_top(formula: impl Into<Logic>) -> Model {
    let mut model = events("a b c", 0.2);
    model.add_gate("top", formula);
    model
}

fn cut_sets(model: &Model) -> (Vec<Vec<i32>>, bool) {
    let tree = model.build().unwrap();
    let sets =
        TreeEngine::new().minimal_cut_sets(tree.top("top").unwrap(), &Budget::new()).unwrap();
    (
        sets.iter().map(|set| set.iter().map(|lit| lit.to_signed()).collect()).collect(),
        sets.drops_negation(),
    )
}

#[test]
fn small_trees() {
    assert_close(first(&with_top(Logic::at_least(2, ["a", "b", "c"]))).value(), 0.104);
    assert_close(first(&with_top("a")).value(), 0.2);
    let mut both_signs =
        with_top(Logic::or([Logic::and(["g", "c"]), Logic::and([!Logic::event("g"), "a".into()])]));
    both_signs.add_gate("g", Logic::and(["a", "b"]));
    assert_close(first(&both_signs).value(), 0.04 * 0.2 + 0.2 * 0.8);
    assert_eq!(cut_sets(&both_signs), (vec![vec![1]], true));
    assert_eq!(
        cut_sets(&with_top(Logic::or([true.into(), Logic::event("a")]))),
        (vec![vec![]], false)
    );
    assert_eq!(cut_sets(&with_top(false)), (vec![], false));
}

#[test]
fn a_repeated_argument_is_harmless_or_counted_with_a_warning() {
    let found = |formula| {
        let tree = with_top(formula).build().unwrap();
        (solved(&tree)[0].1.value(), tree.warnings().join(""))
    };
    assert_eq!(found(Logic::and(["a", "a"])), (0.2, String::new()));
    assert_eq!(found(Logic::or(["a", "a"])), (0.2, String::new()));
    assert_eq!(
        found(Logic::at_least(2, ["a", "b", "a"])),
        (0.2, "`a` is repeated under `atleast` in `top`, and counts each time".into())
    );
    assert_eq!(
        found(Logic::xor(["a", "b", "a"])),
        (0.2, "`a` is repeated under `xor` in `top`, and counts each time".into())
    );
}

#[test]
fn faults_show_their_path() {
    let mut cyclic = with_top(Logic::and(["a", "g"]));
    cyclic.add_gate("g", Logic::or(["b", "h"])).add_gate("h", !Logic::event("g"));
    assert_eq!(refusal(&cyclic), "a gate depends on itself, in the cycle `g` -> `h` -> `g`");
    let mut undefined = with_top("g");
    undefined.add_gate("g", Logic::or(["b", "d"]));
    assert_eq!(refusal(&undefined), "event `d` is not defined; in gate `top` -> `g`");
    assert_eq!(
        refusal(with_top("a").add_house_event("b", true)),
        "`b` is defined twice: here as a house event, and before as a basic event"
    );
    assert!(refusal(&with_top(Logic::and([""; 0]))).starts_with("`and` has no argument"));
    assert!(refusal(&with_top(Logic::cardinality(2, 1, ["a", "b"]))).contains("above its maximum"));
    assert_eq!(
        refusal(with_top("d").add_basic_event("d", 1.5)),
        "the probability of `d` is 1.5, outside [0, 1]"
    );
    assert!(refusal(with_top("d").add_basic_event("d", f64::NAN)).contains("not a finite number"));
    assert_eq!(refusal(&events("a", 0.5)), "the model has no gate and no event tree");
}

#[test]
fn only_an_event_under_a_top_needs_a_probability() {
    let mut model = with_top(Logic::and([false.into(), Logic::event("d")]));
    model.declare_basic_event("d").declare_basic_event("unused").add_basic_event("wrong", 2.0);
    let mut tree = model.build().unwrap();
    assert_eq!(
        tree.warnings(),
        ["the probability of `wrong` is 2.0, outside [0, 1]; no result depends on it"]
    );
    let missing = TreeEngine::new().solve(&tree, &Budget::new().with_work_limit(0));
    assert!(matches!(missing, Err(Error::MissingProbability { name, .. }) if name == "d"));
    assert!(
        model.build_with(&BuildOptions::new().with_missing_probabilities_allowed(false)).is_err()
    );
    tree.probabilities_mut().set_default(Probability::HALF);
    assert_eq!(solved(&tree)[0].1, Probability::ZERO);
}

#[test]
fn certain_and_impossible_events_fold_for_the_probability_but_not_for_the_cut_sets() {
    let mut model = with_top(Logic::or([
        Logic::and(["a", "b", "never"]),
        Logic::and(["b", "c"]),
        Logic::and(["a", "c"]),
    ]));
    model.add_basic_event("never", 0.0);
    let size = |engine: TreeEngine| {
        engine.solve(&model.build().unwrap(), &Budget::new()).unwrap()[0].solution().size()
    };
    assert!(
        size(TreeEngine::new()) == 1
            && size(TreeEngine::new().with_rewriting(Rewriting::Constants, false)) > 1
    );
    assert_eq!(cut_sets(&model).0.len(), 3);
}

#[test]
fn each_rewriting_shrinks_what_it_is_for() {
    let (and, or) =
        (|names: &str| Logic::and(names.split(' ')), |names: &str| Logic::or(names.split(' ')));
    let cycle = |x: Logic, y: Logic| {
        Logic::or([
            Logic::and([x, "c".into()]),
            Logic::and([y, "d".into()]),
            and("c e"),
            and("d e"),
        ])
    };
    let cases = [
        (Rewriting::EqualGates, cycle(or("a b"), or("b a"))),
        (
            Rewriting::EventsTogether,
            Logic::or([and("a b c"), and("a b d"), and("c e"), and("d e")]),
        ),
        (Rewriting::CommonFactors, Logic::or([and("a b"), and("a c")])),
        (Rewriting::Implications, Logic::and(["a".into(), or("a b"), or("c d")])),
        (Rewriting::Modules, Logic::or([and("a b"), and("c d")])),
    ];
    for (rewriting, formula) in cases {
        let tree = events("a b c d e", 0.1).add_gate("top", formula).build().unwrap();
        let size =
            |engine: TreeEngine| engine.solve(&tree, &Budget::new()).unwrap()[0].solution().size();
        let base = TreeEngine::new().without_rewriting().with_rewriting(Rewriting::Constants, true);
        let base = base.with_rewriting(Rewriting::Modules, rewriting != Rewriting::Modules);
        assert!(size(base.clone().with_rewriting(rewriting, true)) < size(base), "{rewriting:?}");
    }
}

/// Figure 1 of the DFLM paper.
#[test]
fn orders_and_widths_of_the_papers_example() {
    let mut model = events("e1 e2 e3 e4", 0.1);
    model.add_gate("top", Logic::and(["g1", "g2"])).add_gate("g1", Logic::or(["e1", "g3"]));
    model
        .add_gate("g2", Logic::or(["g3", "g4"]))
        .add_gate("g3", Logic::and(["e2", "e3"]))
        .add_gate("g4", Logic::and(["e4", "e2"]));
    let (tree, budget) = (model.build().unwrap(), &Budget::new());
    let numbers = |top: sop_tree::Top<'_>, order| {
        top.variable_order(order, budget)
            .unwrap()
            .iter()
            .map(|var| var.to_string())
            .collect::<String>()
    };
    let top = tree.top("top").unwrap();
    use Order::*;
    let orders = [
        AsWritten,
        DecreasingDownwardSums,
        DecreasingUpwardSums,
        IncreasingUpwardSums,
        Occurrences,
    ];
    assert_eq!(orders.map(|order| numbers(top, order)), ["1234", "2314", "2341", "1234", "2314"]);
    // e1 e2 e3 g3 g1 e4 g4 g2 top, and then g3 = 2.5, g4 = 3, g1 = 1.75, g2 = 2.75, top = 2.25.
    assert_eq!(top.graph_width(AsWritten, Numbering::AsSoonAsPossible, budget), Ok(24.0));
    assert_eq!(top.graph_width(AsWritten, Numbering::MeanOfInputs, budget), Ok(6.0));

    let writings: std::collections::BTreeSet<_> =
        (0..400).map(|seed| numbers(tree.shuffled(seed).top("top").unwrap(), AsWritten)).collect();
    assert!(writings.len() >= 8 && !writings.contains("1423"), "{writings:?}");
    let pure =
        TreeEngine::new().without_rewriting().with_order(AsWritten).solve(&tree, budget).unwrap();
    assert!(pure[0].nodes_made() > pure[0].solution().size());
}

#[test]
fn a_formula_becomes_a_tree_and_comes_back_under_a_limit() {
    let mut names = Names::new();
    ["top", "b", "c"].iter().for_each(|name| drop(names.intern(name)));
    let dnf = Dnf::from_signed([vec![1, 2], vec![-1, 3]]).unwrap();
    let formula =
        Formula::from_parts(dnf, names, Probabilities::uniform(Probability::HALF)).unwrap();
    let tree = Model::from(&formula).build().unwrap();
    assert_eq!(solved(&tree), [("top_".to_owned(), Probability::HALF)]);
    let top = tree.tops().next().unwrap();
    assert_eq!(top.to_formula(3, &Budget::new()).unwrap().dnf().len(), 3);
    assert!(matches!(
        top.to_formula(2, &Budget::new()),
        Err(Error::TooManyProducts { count: 3, limit: 2, .. })
    ));
}

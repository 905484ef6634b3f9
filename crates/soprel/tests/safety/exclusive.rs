//! Mutually exclusive events, against a list of all states that can occur.

use soprel::{
    BoundsOptions, Budget, CutSetOptions, Engine, Error, EstimateOptions, Formula, Lit,
    Probability, Problem, Var,
    tree::{BuildOptions, Expression, FaultTree, Model, Operation},
};

use crate::{Dice, assert_near, cases, holds, logic_of};

const VARIABLES: usize = 8;

struct Case {
    products: Vec<Vec<(usize, bool)>>,
    /// Every variable is in one, if only by itself.
    groups: Vec<Vec<usize>>,
    /// In hundredths.
    chances: Vec<usize>,
}

fn var(index: usize) -> Var {
    Var::new(index).unwrap()
}

impl Case {
    fn new(seed: u64) -> Self {
        let dice = &mut Dice(seed << 20);
        let mut groups = vec![Vec::new(); 1 + dice.below(4)];
        for own in 0..VARIABLES {
            let group = dice.below(groups.len());
            groups[group].push(own);
        }
        let mut chances = vec![0; VARIABLES];
        for group in &groups {
            let mut left = 100;
            for (position, &own) in group.iter().enumerate() {
                let takes_all = position + 1 == group.len() && dice.below(3) == 0;
                chances[own] = if takes_all { left } else { dice.below(left / 2 + 1) };
                left -= chances[own];
            }
        }
        Self { products: dice.products(VARIABLES, seed.is_multiple_of(2)), groups, chances }
    }

    fn formula(&self) -> Formula {
        let mut formula = Formula::new();
        for (own, &chance) in self.chances.iter().enumerate() {
            formula.add_variable(&format!("x{own}"), chance as f64 / 100.0).unwrap();
        }
        let literal = |&(own, value): &(usize, bool)| {
            if value { var(own).positive() } else { var(own).negative() }
        };
        self.products.iter().for_each(|own| formula.add_product(own.iter().map(literal)).unwrap());
        self.groups.iter().for_each(|own| {
            formula.probabilities_mut().make_exclusive(own.iter().copied().map(var)).unwrap()
        });
        formula
    }

    fn tree(&self) -> FaultTree {
        let mut model = Model::new();
        model.add_gate("top", logic_of(&self.products));
        for (own, &chance) in self.chances.iter().enumerate() {
            model.add_basic_event(format!("x{own}"), chance as f64 / 100.0);
        }
        for (label, group) in self.groups.iter().enumerate() {
            model.add_exclusive_group(label.to_string(), group.iter().map(|own| format!("x{own}")));
        }
        model.build().unwrap()
    }

    fn is_possible(&self, state: usize) -> bool {
        self.groups
            .iter()
            .all(|group| group.iter().filter(|&&own| state >> own & 1 == 1).count() < 2)
    }

    /// The probability of some states, as a whole number over a power of 100.
    fn weight(&self, is_wanted: impl Fn(usize) -> bool) -> f64 {
        let of_group = |group: &Vec<usize>, state: usize| match group
            .iter()
            .find(|&&own| state >> own & 1 == 1)
        {
            Some(&own) => self.chances[own],
            None => 100 - group.iter().map(|&own| self.chances[own]).sum::<usize>(),
        };
        let states =
            (0..1 << VARIABLES).filter(|&state| self.is_possible(state) && is_wanted(state));
        states
            .map(|state| self.groups.iter().map(|group| of_group(group, state)).product::<usize>())
            .sum::<usize>() as f64
    }

    /// That of the top, and its complement. None under a condition of probability 0.
    fn given(&self, condition: impl Fn(usize) -> bool) -> Option<[f64; 2]> {
        let all = Some(self.weight(&condition)).filter(|&all| all > 0.0)?;
        Some([true, false].map(|top| {
            self.weight(|state| condition(state) && holds(&self.products, state) == top) / all
        }))
    }
}

#[track_caller]
fn assert_sides(found: Probability, [value, complement]: [f64; 2]) {
    assert_near(found.value(), value, 1e-12);
    assert_near(found.complement(), complement, 1e-12);
}

fn for_all(count: u64, check: impl Fn(&Case, Problem<'_>)) {
    for seed in cases(count) {
        println!("seed {seed}");
        let case = Case::new(seed);
        check(&case, (&case.formula()).into());
        check(&case, case.tree().top("top").unwrap().into());
    }
}

#[test]
fn every_engine_is_exact() {
    let budget = &Budget::new();
    for_all(150, |case, problem| {
        let expected = case.given(|_| true).unwrap();
        for engine in Engine::ALL.iter().filter(|own| own.for_products().is_some()) {
            assert_sides(engine.solve(problem, budget).unwrap().exact().unwrap(), expected);
        }
        assert_sides(soprel::fraction(problem, budget).unwrap().0.to_probability(), expected);
        let bounds = soprel::bounds(problem, &BoundsOptions::new(), budget).unwrap();
        assert_sides(bounds.tightest().exact().unwrap(), expected);
        for figure in [bounds.rare_event(), bounds.min_cut()] {
            assert!(figure.unwrap().bounds().upper().value() >= expected[0] * (1.0 - 1e-12));
        }
    });
}

#[test]
fn samples_hold_no_impossible_pair() {
    for_all(12, |case, problem| {
        let [expected, _] = case.given(|_| true).unwrap();
        let options = EstimateOptions::new().with_exact_part(false).with_confidence(0.999_999);
        let found = soprel::estimate(problem, &options, &Budget::new().with_work_limit(200_000))
            .unwrap()
            .interval();
        assert!((found.0.value()..=found.1.value()).contains(&expected), "{found:?} {expected}");
    });
}

#[test]
fn cut_sets_are_the_least_possible_states() {
    let budget = &Budget::new();
    for_all(150, |case, problem| {
        let fails = |state: usize| case.is_possible(state) && holds(&case.products, state);
        let is_least = |&state: &usize| {
            fails(state) && (0..state).all(|part| part & !state != 0 || !fails(part))
        };
        let expected: Vec<usize> = (0..1 << VARIABLES).filter(is_least).collect();
        let states = |sets: &soprel::CutSets| {
            let mut all: Vec<usize> =
                sets.iter().map(|set| set.iter().map(|own| 1 << own.var().index()).sum()).collect();
            all.sort_unstable();
            all
        };
        assert_eq!(states(&soprel::cut_sets(problem, budget).unwrap()), expected);
        let found =
            soprel::truncated_cut_sets(problem, &CutSetOptions::new().with_max_order(3), budget)
                .unwrap();
        if case.products.iter().flatten().all(|own| own.1) {
            assert_eq!(states(found.sets()), expected);
            assert_sides(
                found.loss(problem, budget).unwrap().listed().lower(),
                case.given(|_| true).unwrap(),
            );
        }
        let primes = soprel::prime_implicants(problem, budget).unwrap();
        let is_in =
            |state: usize, own: &Lit| (state >> own.var().index() & 1 == 0) == own.is_negative();
        for state in (0..1 << VARIABLES).filter(|&state| case.is_possible(state)) {
            assert_eq!(
                primes.iter().any(|set| set.iter().all(|own| is_in(state, own))),
                fails(state)
            );
        }
    });
}

#[test]
fn importance_is_by_conditional_probabilities() {
    let budget = &Budget::new();
    for_all(150, |case, problem| {
        for own in soprel::importance(problem, budget).unwrap() {
            let given =
                [0, 1].map(|value| case.given(|state| state >> own.var().index() & 1 == value));
            assert_eq!(own.probability().value(), case.chances[own.var().index()] as f64 / 100.0);
            let [Some(without), Some(with)] = given else { continue };
            assert_near(own.given(false).value(), without[0], 1e-9);
            assert_near(own.given(true).value(), with[0], 1e-9);
            assert!((own.birnbaum() - (with[0] - without[0])).abs() < 1e-11);
        }
        let Problem::Formula(_) = problem else { return };
        let pair = soprel::group_importance(problem, &[[var(0), var(1)]], budget).unwrap()[0];
        assert_eq!(pair.given(true).is_some(), case.is_possible(3));
        for (value, states) in [(false, 0), (true, 3)] {
            case.given(|state| state & 3 == states)
                .into_iter()
                .for_each(|own| assert_sides(pair.given(value).unwrap(), own));
        }
    });
}

#[test]
fn evidence_moves_the_rest_of_the_group() {
    for seed in cases(150) {
        let (case, values) = (Case::new(seed), [seed % 3 == 0, seed % 5 == 0]);
        let mut tree = case.tree();
        let observed = tree.observe([("x0", values[0]), ("x1", values[1])]);
        let wanted = usize::from(values[0]) + 2 * usize::from(values[1]);
        if let Some(expected) = case.given(|state| state & 3 == wanted) {
            observed.unwrap();
            assert_sides(soprel::probability(tree.top("top").unwrap()).unwrap(), expected);
        }
    }
}

fn none_of(chances: &[&str]) -> Result<Probability, Error> {
    let mut formula = Formula::new();
    let add = |(own, text): (usize, &&str)| {
        formula.add_variable(&format!("x{own}"), text.parse::<Probability>().unwrap()).unwrap()
    };
    let members: Vec<Lit> = chances.iter().enumerate().map(add).collect();
    formula.add_product(members.iter().map(|&own| !own)).unwrap();
    formula.probabilities_mut().make_exclusive(members.iter().map(|own| own.var())).unwrap();
    soprel::probability(&formula)
}

#[test]
fn what_a_group_leaves_of_one_has_its_digits() {
    let cases: [(&[&str], f64); 6] = [
        (&["0.1", "0.2", "0.7"], 0.0),
        (&["1/3", "1/3", "1/3"], 0.0),
        (&["1/7"; 7], 0.0),
        (&["0.5", "0.499999999"], 1e-9),
        (&["0.3", "0.3", "0.3999999999997"], 3e-13),
        (&["0.99999999999999999999", "9.99999e-21"], 1e-26),
    ];
    for (chances, expected) in cases {
        assert_near(none_of(chances).unwrap().value(), expected, 1e-14);
    }
    let error = none_of(&["0.5", "0.5000000001"]).unwrap_err();
    assert!(matches!(&error, Error::ExclusiveAboveOne { name, .. } if name == "x0"), "{error}");
}

#[test]
fn what_takes_variables_for_independent_refuses_a_group() {
    let case = Case {
        products: vec![vec![(0, true)], vec![(1, true)]],
        groups: vec![vec![0, 1]],
        chances: vec![25; VARIABLES],
    };
    let (formula, budget) = (case.formula(), &Budget::new());
    for engine in Engine::ALL.iter().filter_map(|own| own.for_products()) {
        assert!(
            matches!(
                engine.solve(formula.dnf(), formula.probabilities(), budget),
                Err(Error::InvalidArgument(_))
            ),
            "{}",
            engine.name()
        );
    }
    assert!(soprel::compile(&formula, budget).is_err());
    assert!(soprel::TreeEngine::new().compile(case.tree().top("top").unwrap(), budget).is_err());
    let circuit = soprel::IdaEngine::new().compile(formula.dnf(), budget).unwrap();
    assert!(circuit.probability(formula.probabilities()).is_err());
    assert!(formula.clone().probabilities_mut().make_exclusive([var(1), var(2)]).is_err());
}

#[test]
fn a_group_of_thousands() {
    let mut formula = Formula::new();
    let members: Vec<Lit> =
        (0..5000).map(|own| formula.add_variable(&format!("x{own}"), 1e-4).unwrap()).collect();
    members.iter().step_by(2).for_each(|&own| formula.add_product([own]).unwrap());
    formula.probabilities_mut().make_exclusive(members.iter().map(|own| own.var())).unwrap();
    assert_sides(soprel::probability(&formula).unwrap(), [0.25, 0.75]);
}

#[test]
fn samples_and_parameters_move_the_members() {
    let mut model = Model::new();
    model
        .add_gate("top", logic_of(&[vec![(0, true)], vec![(1, true)]]))
        .add_exclusive_group("valve", ["x0", "x1"]);
    model.add_parameter("chance", Expression::apply(Operation::UniformDeviate, [0.1, 0.3]));
    model.add_basic_event("x0", Expression::parameter("chance")).add_basic_event("x1", 0.5);
    let mut tree = model.build_with(&BuildOptions::new().with_parameters_traced(true)).unwrap();
    let (top, budget) = (tree.top("top").unwrap(), &Budget::new());
    assert_near(soprel::parameter_importance(top, budget).unwrap()[0].derivative(), 1.0, 1e-8);
    let samples = soprel::uncertainty(top, 2000, 1, budget).unwrap();
    assert_near(samples.quantile(0.0).value(), 0.6, 1e-3);
    assert_near(samples.quantile(1.0).value(), 0.8, 1e-3);
    // The rescaled probability holds for the mean alone.
    tree.observe([("x1", false)]).unwrap();
    assert_sides(soprel::probability(tree.top("top").unwrap()).unwrap(), [0.4, 0.6]);
    assert!(soprel::uncertainty(tree.top("top").unwrap(), 10, 1, budget).is_err());
}

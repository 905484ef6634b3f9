//! Whole systems as Markov chains, which are solved here step by step.

use soprel::{
    Law,
    tree::{Branch, Expression, Instruction, Logic, Model, Operation},
};

use crate::{Dice, assert_near, cases, follow, holds, law, logic_of, tree_of};

struct Chain {
    /// From, to, and the rate.
    moves: Vec<(usize, usize, f64)>,
    is_failed: Vec<bool>,
    /// The probability of each state, and then the hours spent failed and the number of failures.
    values: Vec<f64>,
}

impl Chain {
    fn new(is_failed: Vec<bool>, moves: Vec<(usize, usize, f64)>) -> Self {
        let mut values = vec![0.0; is_failed.len() + 2];
        values[0] = 1.0;
        Self { moves, is_failed, values }
    }

    fn slopes(&self, values: &[f64]) -> Vec<f64> {
        let count = self.is_failed.len();
        let mut slopes = vec![0.0; count + 2];
        for &(from, to, rate) in &self.moves {
            slopes[from] -= rate * values[from];
            slopes[to] += rate * values[from];
            slopes[count + 1] +=
                f64::from(!self.is_failed[from] && self.is_failed[to]) * rate * values[from];
        }
        slopes[count] =
            (0..count).filter(|&state| self.is_failed[state]).map(|state| values[state]).sum();
        slopes
    }

    /// By Taylor's series, in steps that are short beside every rate.
    fn advance(&mut self, hours: f64, steps: usize) {
        for _ in 0..steps {
            let mut term = self.values.clone();
            for order in 1..=20 {
                term = self
                    .slopes(&term)
                    .into_iter()
                    .map(|own| own * hours / steps as f64 / f64::from(order))
                    .collect();
                self.values.iter_mut().zip(&term).for_each(|(value, own)| *value += own);
            }
        }
    }

    #[track_caller]
    fn check(&self, found: &soprel::Mission) {
        let count = self.is_failed.len();
        assert_near(
            found.average_probability().value() * found.end().hours(),
            self.values[count],
            1e-9,
        );
        assert_near(
            found.expected_failures().map_or(0.0, |own| own.value()),
            self.values[count + 1],
            1e-9,
        );
        assert_near(
            found.end().frequency().unwrap_or(0.0),
            self.slopes(&self.values)[count + 1],
            1e-9,
        );
    }
}

#[test]
fn a_repairable_pair() {
    let (rates, repairs) = ([1e-3, 4e-4], [0.1, 0.02]);
    let events = [
        ("a", Law::new(rates[0]).with_repair_rate(repairs[0]).into()),
        ("b", Law::new(rates[1]).with_repair_rate(repairs[1]).into()),
    ];
    let flip = |state: usize, own: usize| {
        (state, state ^ 1 << own, if state >> own & 1 == 0 { rates[own] } else { repairs[own] })
    };
    let mut chain = Chain::new(
        vec![false, false, false, true],
        (0..8).map(|at| flip(at / 2, at % 2)).collect(),
    );
    chain.advance(8760.0, 2000);
    chain.check(&follow(&tree_of(Logic::and(["a", "b"]), &events), 8760.0));
}

#[test]
fn a_pair_with_staggered_tests_and_quick_repairs() {
    // Each works, is failed unnoticed, or is under repair.
    let (rate, repair, period) = (1e-4, 2.0, 1000.0);
    let of = |state: usize, own: usize| state / [1, 3][own] % 3;
    for top in [Logic::and(["a", "b"]), Logic::or(["a", "b"])].into_iter().zip([2, 1]) {
        let is_failed =
            (0..9).map(|state| (0..2).filter(|&own| of(state, own) > 0).count() >= top.1).collect();
        let moves =
            (0..18).map(|at| (at / 2, at % 2)).filter_map(|(state, own)| match of(state, own) {
                0 => Some((state, state + [1, 3][own], rate)),
                2 => Some((state, state - [2, 6][own], repair)),
                _ => None,
            });
        let mut chain = Chain::new(is_failed, moves.collect());
        for own in [0, 1, 0, 1] {
            chain.advance(period / 2.0, 1000);
            for state in (0..9).filter(|&state| of(state, own) == 1) {
                chain.values[state + [1, 3][own]] += std::mem::take(&mut chain.values[state]);
            }
        }
        chain.advance(100.0, 200);
        let part = |first| Law::new(rate).with_repair_rate(repair).with_tests(period, first).into();
        chain.check(&follow(
            &tree_of(top.0, &[("a", part(period / 2.0)), ("b", part(period))]),
            2100.0,
        ));
    }
}

#[test]
fn random_trees_with_negation_and_repair() {
    const VARIABLES: usize = 5;
    for seed in cases(60) {
        let dice = &mut Dice(seed << 20);
        let products = dice.products(VARIABLES, seed % 4 > 0);
        let rates: Vec<[f64; 2]> = (0..VARIABLES)
            .map(|_| [(1 + dice.below(9)) as f64 * 1e-3, dice.below(3) as f64 * 0.02])
            .collect();
        let mut model = Model::new();
        model.add_gate("top", logic_of(&products));
        for (var, &[rate, repair]) in rates.iter().enumerate() {
            model.add_basic_event(format!("x{var}"), law(Operation::Glm, &[0.0, rate, repair]));
        }
        let flips = |state: usize| {
            rates
                .iter()
                .enumerate()
                .map(move |(var, own)| (state, state ^ 1 << var, own[state >> var & 1]))
        };
        let states = 0..1 << VARIABLES;
        let mut chain = Chain::new(
            states.clone().map(|state| holds(&products, state)).collect(),
            states.flat_map(flips).collect(),
        );
        chain.advance(300.0, 60);
        println!("seed {seed}");
        chain.check(&follow(&model.build().unwrap(), 300.0));
    }
}

/// The modes of one valve share its working state. Their probabilities are shares of one law.
#[test]
fn random_trees_over_exclusive_modes() {
    for seed in cases(60) {
        let modes = 2 + seed as usize % 4;
        let products = Dice(seed << 20).products(modes + 1, seed % 3 > 0);
        let (valve, other, repair) = (4e-3, 2e-3, 0.03);
        let mut model = Model::new();
        model.add_gate("top", logic_of(&products)).add_basic_event("x0", Law::new(other));
        model.add_exclusive_group("valve", (1..=modes).map(|mode| format!("x{mode}")));
        let mut moves = vec![(0, 1, other)];
        for mode in 1..=modes {
            let (share, state) = (mode as f64 / (modes * (modes + 1) / 2) as f64, 1 << mode);
            let value = [share.into(), law(Operation::Glm, &[0.0, valve, repair])];
            model.add_basic_event(format!("x{mode}"), Expression::apply(Operation::Mul, value));
            moves.push((state, state + 1, other));
            moves.extend([0, 1].into_iter().flat_map(|base| {
                [(base, base + state, share * valve), (base + state, base, repair)]
            }));
        }
        let mut chain =
            Chain::new((0..2 << modes).map(|state| holds(&products, state)).collect(), moves);
        chain.advance(300.0, 40);
        println!("seed {seed}");
        chain.check(&follow(&model.build().unwrap(), 300.0));
    }
}

#[test]
fn a_sequence_with_a_factor_and_an_event_of_both_signs() {
    let part = Law::new(1e-3).with_repair_rate(0.02);
    let collected = [
        Instruction::collect_expression(0.25),
        Instruction::collect_formula(Logic::xor(["a", "b"])),
    ];
    let mut model = Model::new();
    model.add_basic_event("a", part).add_basic_event("b", part);
    model.add_event_tree("response", Branch::sequence("top").after(collected));
    let whole =
        follow(&tree_of(Logic::xor(["a", "b"]), &[("a", part.into()), ("b", part.into())]), 500.0);
    let [found, whole] = [follow(&model.build().unwrap(), 500.0), whole]
        .map(|own| own.expected_failures().unwrap().value());
    assert_near(found, 0.25 * whole, 1e-9);
}

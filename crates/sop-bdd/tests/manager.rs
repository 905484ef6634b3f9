//! The BDD package through its public interface, on functions with known answers.

use sop_bdd::{Bdd, Manager};
use sop_core::{Budget, Dnf, Error, Names, Probabilities, Probability, Stop, Var};

fn var(index: usize) -> Var {
    Var::new(index).unwrap()
}

fn variables(manager: &mut Manager, count: usize) -> Vec<Bdd> {
    (0..count).map(|index| manager.literal(var(index)).unwrap()).collect()
}

/// x1.y1 + x2.y2 + ... with every x above every y, which is exponential.
fn separated_pairs(manager: &mut Manager, pairs: usize) -> Result<Bdd, Error> {
    let variables = variables(manager, 2 * pairs);
    let mut sum = manager.constant(false);
    for (x, y) in variables.iter().zip(&variables[pairs..]) {
        let both = manager.and(x, y)?;
        sum = manager.or(&sum, &both)?;
    }
    Ok(sum)
}

#[test]
fn sifting_brings_pairs_together() {
    let mut manager = Manager::new();
    let sum = separated_pairs(&mut manager, 10).unwrap();
    assert_eq!(manager.size(&sum), Ok((1 << 11) - 1));
    manager.sift().unwrap();
    assert_eq!(manager.size(&sum), Ok(21));
    assert!(manager.order().chunks(2).all(|pair| pair[0].index().abs_diff(pair[1].index()) == 10));
}

#[test]
fn automatic_sifting_finishes_what_a_fixed_order_cannot() {
    let mut manager = Manager::new();
    manager.set_budget(&Budget::new().with_memory_limit(8 << 20)).unwrap();
    assert_eq!(separated_pairs(&mut manager, 40), Err(Error::Stopped(Stop::Memory)));
    manager.collect_garbage().unwrap();
    assert_eq!(manager.stored_nodes(), 1);

    manager.set_auto_sifting(true);
    let sum = separated_pairs(&mut manager, 40).unwrap();
    let none =
        manager.probability(&sum, &Probabilities::uniform(Probability::HALF)).unwrap().complement();
    assert!((none / 0.75_f64.powi(40) - 1.0).abs() < 1e-14);
}

#[test]
fn a_majority_of_a_thousand_and_one_is_an_even_chance() {
    let mut manager = Manager::new();
    let voters = variables(&mut manager, 1001);
    let majority = manager.at_least(501, &voters).unwrap();
    assert_eq!(manager.size(&majority), Ok(501 * 501 + 1));
    assert_eq!(
        manager.probability(&majority, &Probabilities::uniform(Probability::HALF)),
        Ok(Probability::HALF)
    );
}

#[test]
fn every_operation_takes_a_deep_diagram_on_a_small_stack() {
    const DEPTH: i32 = 100_000;
    let deep = || {
        let mut manager = Manager::with_order((0..DEPTH as usize).map(var)).unwrap();
        let mut product_of = |first| {
            manager.sum_of_products(&Dnf::from_signed([(first..=DEPTH).step_by(2)]).unwrap())
        };
        let (odd, even) = (product_of(1).unwrap(), product_of(2).unwrap());
        let all = manager.and(&odd, &even).unwrap();
        let only_odd = manager.xor(&all, &odd).unwrap();
        assert_eq!(manager.restrict(&only_odd, &[var(DEPTH as usize - 1).negative()]), Ok(odd));
        manager.collect_garbage().unwrap();
        assert_eq!(manager.size(&all), Ok(DEPTH as usize + 1));
        assert!(manager.to_dot(&all, &Names::new()).unwrap().contains("label=\"100000\""));
        #[cfg(feature = "big-numbers")]
        assert_eq!(manager.model_count(&all).unwrap().to_u128(), Some(1));
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(deep).unwrap().join().unwrap();
}

#[cfg(feature = "big-numbers")]
#[test]
fn counts_are_exact_beyond_machine_integers() {
    let mut manager = Manager::new();
    let operands = variables(&mut manager, 200);
    let any = manager.at_least(1, &operands).unwrap();
    let count = manager.model_count(&any).unwrap();
    // 2^200 - 1.
    assert_eq!(count.to_string(), "1606938044258990275541962092341162602522202993782792835301375");
    assert_eq!(count.to_u128(), None);
}

#[test]
fn misuse_is_an_error() {
    let (mut manager, mut other) = (Manager::new(), Manager::new());
    let (own, foreign) = (manager.literal(var(0)).unwrap(), other.literal(var(0)).unwrap());
    assert_ne!(own, foreign);
    let errors = [
        manager.and(&own, &foreign).unwrap_err(),
        manager.not(&foreign).unwrap_err(),
        manager.at_least(1, std::slice::from_ref(&foreign)).unwrap_err(),
        manager.size(&foreign).unwrap_err(),
        manager.restrict(&own, &[var(0).positive(), var(0).negative()]).unwrap_err(),
        Manager::with_order([var(1), var(0), var(1)]).unwrap_err(),
    ];
    assert!(errors.iter().all(|error| matches!(error, Error::InvalidArgument(_))));
    assert!(matches!(
        manager.probability(&own, &Probabilities::new()),
        Err(Error::MissingProbability { .. })
    ));
}

#[test]
fn dot_shows_complement_edges_and_keeps_names_as_text() {
    let mut names = Names::new();
    let mut manager = Manager::new();
    let negated = manager.literal(names.intern(r#"a "b" \N &lt;"#).unwrap().negative()).unwrap();
    let expected = r#"digraph bdd {
  root [shape=point];
  n0 [shape=box, label="1"];
  root -> n1 [style=solid, arrowhead=odot];
  n1 [label="a \"b\" \\N &amp;lt;"];
  n1 -> n0 [style=solid, arrowhead=normal];
  n1 -> n0 [style=dashed, arrowhead=odot];
  { rank=same; n1; }
}
"#;
    assert_eq!(manager.to_dot(&negated, &names).unwrap(), expected);
}

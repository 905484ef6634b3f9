//! Building formulas, and the errors on the way.

use sop_core::{
    Budget, Dnf, Error, Formula, Lit, Names, Probabilities, Probability, ProbabilityEngine,
    TruthTableEngine, Var,
};

#[test]
fn a_failed_push_leaves_the_formula_as_it_was() {
    let mut dnf = Dnf::from_signed([[2, 1, 2]]).unwrap();
    assert!(dnf.try_push([-9, 0].map(Lit::from_signed)).is_err());
    assert_eq!(dnf, Dnf::from_signed([[1, 2]]).unwrap());
    assert_eq!((dnf.get(0).map(<[Lit]>::len), dnf.get(1)), (Some(2), None));
}

#[test]
fn indices_end_where_dimacs_numbers_do() {
    let last = Var::new(Var::MAX_COUNT - 1).unwrap();
    assert_eq!(Lit::from_signed(-i32::MAX), Ok(last.negative()));
    assert_eq!(last.positive().to_signed(), i32::MAX);
    assert!(Var::new(Var::MAX_COUNT).is_err() && Lit::from_signed(i32::MIN).is_err());
    assert!(Names::numbered(Var::MAX_COUNT + 1).is_err());
}

#[test]
fn numbered_variables_answer_only_to_their_own_spelling() {
    let mut names = Names::numbered(3).unwrap();
    let indices = ["2", "02", "+2", "0", "4", "02"].map(|name| names.intern(name).unwrap().index());
    assert_eq!(indices, [1, 3, 4, 5, 6, 3]);
    let name = |index| names.name(Var::new(index).unwrap());
    assert_eq!([name(2), name(6), name(7)], [Some("3".into()), Some("4".into()), None]);
}

#[test]
fn errors_name_the_variable() {
    let mut names = Names::new();
    let product = ["pump", "valve"].map(|name| names.intern(name).unwrap().positive());
    let mut formula =
        Formula::from_parts(Dnf::from_iter([product]), names, Probabilities::new()).unwrap();
    formula.set_probability("pump", 0.5).unwrap();
    let messages = [
        formula.solve(&TruthTableEngine::new(), &Budget::new()).unwrap_err(),
        formula.add_variable("pump", 0.1).unwrap_err(),
        formula.set_probability("relay", 0.1).unwrap_err(),
        formula.add_product([Lit::from_signed(3).unwrap()]).unwrap_err(),
    ];
    let expected = [
        "variable `valve` has no probability",
        "variable `pump` is declared twice",
        "there is no variable `relay`",
        "there is no variable `3`",
    ];
    assert_eq!(messages.map(|error| error.to_string()), expected);
}

#[test]
fn the_truth_table_refuses_what_it_cannot_list() {
    let half = Probabilities::uniform(Probability::HALF);
    let solved =
        TruthTableEngine::new().solve(&Dnf::from_signed([1..=25]).unwrap(), &half, &Budget::new());
    assert!(matches!(solved, Err(Error::TooManyVariables { count: 25, limit: 24, .. })));
}

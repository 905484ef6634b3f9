//! Circuits built by hand: their probabilities, their text, and what the checker refuses.

use sop_core::{
    Budget, Circuit, CircuitBuilder, Error, Names, Probabilities, Probability, Stop, Var, Wire,
};

fn built(make: impl Fn(&mut CircuitBuilder, [Wire; 4]) -> Wire) -> Result<Circuit, Error> {
    let mut builder = CircuitBuilder::new();
    let variables = [0, 1, 2, 3].map(|index| builder.literal(Var::new(index).unwrap()));
    let root = make(&mut builder, variables);
    builder.finish(root, &Budget::new())
}

fn text(circuit: &Circuit) -> String {
    circuit.to_expression(&Names::new(), &Budget::new()).unwrap()
}

#[test]
fn each_kind_of_node_has_its_probability_on_both_sides() {
    let tiny = Probabilities::uniform(Probability::new(1e-30).unwrap());
    let check =
        |make: &dyn Fn(&mut CircuitBuilder, [Wire; 4]) -> Wire, written: &str, value: f64| {
            assert_eq!(text(&built(make).unwrap()), written);
            let plain = built(make).unwrap().probability(&tiny).unwrap();
            assert!((plain.value() / value - 1.0).abs() < 1e-15, "{written}");
            assert_eq!(built(|b, wires| !make(b, wires)).unwrap().probability(&tiny), Ok(!plain));
        };
    check(&|b, [w, x, y, _]| b.and([w, x, !y, Wire::TRUE]), "1*2*~3", 1e-60);
    check(&|b, [w, x, y, _]| b.or([w, x, y, Wire::FALSE]), "1 + 2 + 3", 3e-30);
    check(&|b, [w, x, ..]| b.xor(!w, !x), "(1 ^ 2)", 2e-30);
    check(&|b, wires| b.at_least(3, wires), "atleast(3, 1, 2, 3, 4)", 4e-90);
    check(&|b, [w, x, y, _]| b.at_least(3, [w, x, Wire::TRUE, y]), "atleast(2, 1, 2, 3)", 3e-60);
    check(&|b, [w, x, y, _]| b.decision(!w, x, !y), "1*~3 + ~1*2", 2e-30);
    let one_of_two = |b: &mut CircuitBuilder, [w, x, ..]: [Wire; 4]| {
        let [neither, first, second, both] =
            [[!w, !x], [w, !x], [!w, x], [w, x]].map(|pair| b.and(pair));
        b.partition([first, second], [neither, both])
    };
    check(&one_of_two, "1*~2 + ~1*2", 2e-30);
    assert_eq!(text(&built(|b, wires| b.at_least(5, wires)).unwrap()), "~()");
    assert_eq!(text(&built(|b, wires| b.at_least(0, wires)).unwrap()), "()");
}

#[test]
fn parts_that_are_neither_independent_nor_disjoint_are_refused() {
    type Make = fn(&mut CircuitBuilder, [Wire; 4], [Wire; 2]) -> Wire;
    let fault = |make: Make| {
        let with_overlap = |b: &mut CircuitBuilder, [w, x, y, z]: [Wire; 4]| {
            let overlapping = [b.and([w, x]), b.and([x, y])];
            make(b, [w, x, y, z], overlapping)
        };
        built(with_overlap).unwrap_err().to_string()
    };
    assert!(fault(|b, _, both| b.or(both)).contains("independent"));
    assert!(fault(|b, _, both| b.and(both)).contains("independent"));
    assert!(fault(|b, _, [p, q]| b.xor(p, q)).contains("independent"));
    assert!(fault(|b, [.., z], [p, q]| b.at_least(2, [p, q, z])).contains("independent"));
    assert!(fault(|b, [w, .., z], [p, _]| b.decision(w, z, p)).contains("condition"));
    assert!(fault(|b, _, [p, q]| b.partition([p, q], [!p])).contains("not disjoint"));
    assert!(fault(|b, [_, x, ..], [p, _]| b.partition([p], [!x])).contains("leaves out"));
    assert!(fault(|b, _, _| b.partition([], [])).contains("leaves out"));
}

#[test]
fn independence_is_checked_beyond_the_first_word_of_variables() {
    let mut builder = CircuitBuilder::new();
    let wires: Vec<Wire> =
        (0..200).map(|index| builder.literal(Var::new(index).unwrap())).collect();
    let all = builder.and(wires.iter().copied());
    let root = builder.or([all, wires[190]]);
    assert!(builder.clone().finish(all, &Budget::new()).is_ok());
    assert!(builder.finish(root, &Budget::new()).is_err());

    let mut other = CircuitBuilder::new();
    let foreign = other.or([root]);
    assert!(
        other.finish(foreign, &Budget::new()).unwrap_err().to_string().contains("another builder")
    );
}

#[test]
fn a_deep_circuit_needs_no_deep_stack_and_a_huge_text_meets_its_limit() {
    let mut builder = CircuitBuilder::new();
    let (mut nested, mut shared) = (Wire::TRUE, [Wire::TRUE, Wire::FALSE]);
    for index in 0..20_000 {
        let variable = builder.literal(Var::new(index).unwrap());
        nested = builder.and([!nested, variable]);
        nested = if index == 0 { variable } else { nested };
        shared =
            [builder.decision(variable, shared[1], shared[0]), builder.or([variable, shared[0]])];
    }
    let deep = builder.clone().finish(nested, &Budget::new()).unwrap();
    assert_eq!(text(&deep).matches('*').count(), 19_999);

    let wide = builder.finish(shared[0], &Budget::new()).unwrap();
    let limited = |budget: Budget| wide.to_expression(&Names::new(), &budget);
    assert_eq!(limited(Budget::new().with_memory_limit(1 << 20)), Err(Stop::Memory));
    assert_eq!(limited(Budget::new().with_work_limit(100_000)), Err(Stop::Work));
}

#[test]
fn names_stay_text_in_an_expression_and_in_a_drawing() {
    let mut names = Names::new();
    ["pump-a", "say \"no\"", "a+b"].iter().for_each(|name| drop(names.intern(name)));
    let circuit = built(|b, [w, x, y, _]| b.decision(w, x, !y)).unwrap();
    let expression = circuit.to_expression(&names, &Budget::new()).unwrap();
    assert_eq!(expression, r#"pump-a*"say ""no""" + ~pump-a*~"a+b""#);
    let dot = circuit.to_dot(&names);
    assert!(dot.contains(r#"n2 [shape=ellipse, label="say \"no\""];"#), "{dot}");
    assert!(dot.contains("n4 -> n3 [style=dashed, arrowhead=odot];"), "{dot}");
}

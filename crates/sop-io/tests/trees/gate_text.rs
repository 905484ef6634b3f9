use super::*;

const VALUES: &str = "\np(a) = 0.5; p(b) = 1/4 # a fraction\np(c) = 10%";

#[test]
fn operators_have_the_usual_precedence_in_every_spelling() {
    type Function = fn(bool, bool, bool) -> bool;
    let cases: [(&str, Function); 9] = [
        ("a | b & ~c", |a, b, c| a || b && !c),
        ("a + b * !c", |a, b, c| a || b && !c),
        ("a OR b and not c", |a, b, c| a || b && !c),
        ("a||b&&~~c", |a, b, c| a || b && c),
        ("a ^ b & c | c", |a, b, c| (a ^ (b && c)) || c),
        ("~(a | b) xor c", |a, b, c| !(a || b) ^ c),
        ("a &\n b // goes on\n | c", |a, b, c| a && b || c),
        ("@(2, [a, ~b, c & true])", |a, b, c| u8::from(a) + u8::from(!b) + u8::from(c) >= 2),
        ("atleast(1, a, /* not b */ false)", |a, _, _| a),
    ];
    for (formula, function) in cases {
        let chance = |holds: bool, p: f64| if holds { p } else { 1.0 - p };
        let states = (0..8).map(|bits| [1, 2, 4].map(|bit| bits & bit != 0));
        let expected = states
            .filter(|&[a, b, c]| function(a, b, c))
            .map(|[a, b, c]| chance(a, 0.5) * chance(b, 0.25) * chance(c, 0.1))
            .sum();
        assert_results(
            &model(&format!("g:={formula}{VALUES}")).build().unwrap(),
            &[("g", expected, None)],
        );
    }
}

#[test]
fn a_title_rates_house_events_and_tops_are_written_as_they_were() {
    let text = "plant\n\ntop(g)\ng := (\"pump 1\" | x-1/2) & on\nh := @(1, [g, ~x-1/2])\n\nrate(\"pump 1\") = 0.0001\np(x-1/2) = 0.999999\ns(on) = true\n";
    assert_eq!(written(&model(text), Format::GateText), text);
    let yearly = model(&text.replace("0.0001", "0.876 / year")).build().unwrap();
    assert_results(&yearly, &[("g", 1.0 - 1e-6 * (-0.876_f64).exp(), None)]);
}

#[test]
fn values_alone_are_recognised() {
    assert_results(&model("top(a)\nrate(a) = 0").build().unwrap(), &[("a", 0.0, None)]);
}

#[test]
fn mistakes_are_named_with_their_lines() {
    for (statement, part) in [
        ("g := a b", "expected an operator"),
        ("g := a & -b", "negate with `~`"),
        ("g := (a | b;", "expected `)`"),
        ("g = a", "expected `:=` after `g`"),
        ("g := @(3, [a, b])", "3 of its 2"),
        ("g := a & d", "missing for `d`"),
        ("g := g & a", "cycle"),
        ("p(d) = 27", "not a probability"),
        ("rate(d) = 1/week", "expected a rate"),
        ("q(d) = 0.1", "not `q`"),
        ("h := b", "defined twice"),
        ("/* g := a", "not closed"),
    ] {
        assert_refused(&[&format!("h := a\n{statement}{VALUES}")], &["1, line 2", part]);
    }
}

#[test]
fn deep_nesting_is_refused_on_reading_and_flattened_on_writing() {
    let nested = |depth| format!("g := {}a{}{VALUES}", "~(b & ".repeat(depth), ")".repeat(depth));
    assert_refused(&[&nested(100_000)], &["200 deep"]);
    let again = model(&written(&model(&nested(200)), Format::GateText));
    assert_results(&again.build().unwrap(), &[("g", 0.875, None)]);
}

#[test]
fn a_default_does_not_hide_a_slip() {
    let mut reader = Reader::new().with_default_probability("0.5".parse().unwrap());
    reader.add_text("typed", "g := pump & valev\np(pump) = 0.1\np(valve) = 0.1").unwrap();
    assert!(finish(reader).unwrap().1[0].message().contains("nothing defines `valev`"));
}

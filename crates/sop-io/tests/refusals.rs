//! Bad input is refused with its line and its cause.

use sop_io::{ReadError, Reader};

#[track_caller]
fn assert_refused(error: ReadError, file: &str, line: Option<usize>, cause: &str) {
    assert_eq!((error.file(), error.line(), error.stop()), (file, line, None), "{error}");
    assert!(error.to_string().contains(cause), "{error}");
}

#[test]
fn bad_models() {
    let (nested, exploding) = ("(".repeat(100_000), "(a+b)*".repeat(60) + "c");
    let late = format!("p dnf 3 101\n{}1 4 0\n{}", "1 2 0\n".repeat(50), "1 2 0\n".repeat(50));
    let cases = [
        ("p dnf 2 1\nw 1 1.5\n1 0\n", 2, "`1.5` is not a probability: it lies outside [0, 1]"),
        ("p dnf 2 1\nw 1 -1/2\n1 0\n", 2, "outside [0, 1]"),
        ("p dnf 2 1\nw 1 NaN\n1 0\n", 2, "`NaN` is not a probability"),
        ("p dnf 2 1\nw 1\n1 0\n", 2, "expected `w VARIABLE PROBABILITY`"),
        ("p dnf 2 1\nw 0 0.5\n1 0\n", 2, "numbered from 1"),
        ("p dnf 2 1\nw 3 0.5\n1 0\n", 2, "beyond the header's 2 variables"),
        ("p dnf 2 1\nw 1 0.5\nw -1 0.4\n1 0\n", 3, "probability 0.6 here, but 0.5 on line 2"),
        ("p dnf 1 1\nw 1 0.3\nw -1 0.7000001\n1 0\n", 3, "but 0.3 on line 2"),
        ("p dnf 1 1\nw 1 1e-9\nw -1 1\n1 0\n", 3, "but 1e-9 on line 2"),
        ("w 3 0.5\np dnf 2 1\n1 0\n", 1, "beyond the header's 2 variables"),
        ("p dnf 1 1\nc weights 0.1 0.9\n1 0\n", 2, "weights on one line"),
        ("p dnf 2 1\n1 -3 0\n", 2, "literal `-3` is beyond the header's 2 variables"),
        (&late, 52, "literal `4` is beyond"),
        ("p dnf 2 1\n99999999999999999999 0\n", 2, "beyond"),
        ("p dnf 2 1\n1 x 0\n", 2, "`x` is not a literal"),
        ("p dnf 2 2\n1 0\n1 2", 3, "no closing 0: the file is cut short"),
        ("p dnf 2 3\n1 0\n2 0\n", 3, "declares 3 products, but there are 2: the file is cut short"),
        ("p dnf 2 3\n1 0\n2\n1 2 0\n", 3, "this line has no closing 0"),
        ("p dnf 2 1\n1 0\n2 0\n", 3, "more products than the 1"),
        ("p dnf 2 2\n1 0 0\n", 2, "a stray 0"),
        ("p dnf 2 3000000000\n1 0\n", 2, "cut short"),
        ("p dnf 1000000000000 1\n1 0\n", 1, "more than the limit"),
        ("c x\np dnf 2\n", 2, "expected `p dnf VARIABLES PRODUCTS`"),
        ("p dnf 2 1\np dnf 2 1\n", 2, "a second header"),
        ("p cnf 2 1\n1 2 0\n", 1, "CNF"),
        ("p dnf 2 1\nc p show 1 0\n1 2 0\n", 2, "projection"),
        ("p dnf 2 1\nc ind 1 0 # these\n1 2 0\n", 2, "projection"),
        ("C note\np dnf 2 1\n1 2 0\n", 2, "a DIMACS header must come before"),
        ("p DNF 2 1\n1 2 0\n", 1, "expected `p dnf"),
        ("event,cost\na,0.5\n", 1, "a header must say `probability`"),
        ("a b\nc ~\n", 2, "a negation is not followed by a name"),
        ("a b\n~, c\n", 2, "a negation is not followed by a name"),
        ("a b\n-a c\n", 2, "unexpected `-`"),
        ("a b'\n", 1, "unexpected `'`"),
        ("{a, b}\n", 1, "unexpected `{`"),
        ("a pump#1\n", 1, "unexpected `#`"),
        ("a \"b\n", 1, "a quote is not closed"),
        ("c\na b 1.2e-5\n", 2, "`1.2e-5` looks like a probability"),
        ("a and b or c\n", 1, "`and` looks like an operator"),
        ("a b\nc d\ne*f\n", 3, "unexpected `*` in a list"),
        ("a*b +\n", 1, "cut short"),
        ("a*b\nc*d\n", 2, "expected `*` or `+` before `c`"),
        ("a + * b", 1, "expected a name, not `*`"),
        ("a*(b +\nc", 1, "a `(` is not closed"),
        ("a*b)", 1, "a `)` has no `(`"),
        ("0.5*a", 1, "looks like a probability"),
        (&nested, 1, "nested more than"),
        (&exploding, 1, "multiplying out"),
        ("a b\nc\0\n", 2, "NUL"),
    ];
    for (text, line, cause) in cases {
        assert_refused(
            Reader::new().add_text("model", text).unwrap_err(),
            "model",
            Some(line),
            cause,
        );
    }
    for (text, cause) in [("", "no product"), ("# nothing\n", "no product")] {
        assert_refused(Reader::new().add_text("model", text).unwrap_err(), "model", None, cause);
    }
    assert_refused(
        Reader::new().add_stream("model", &b"\xC3\xA9\n\xE9\n"[..]).unwrap_err(),
        "model",
        Some(2),
        "mixes encodings",
    );
    assert_refused(
        Reader::new().add_stream("model", &b"\xFF\xFEa\0b"[..]).unwrap_err(),
        "model",
        Some(1),
        "cut short",
    );
}

#[test]
fn bad_tables() {
    let cases = [
        ("a,NaN\n", 1, "`NaN` is not a probability"),
        ("a,0.l\nb,0.1\n", 1, "`0.l` is not a probability"),
        ("name,probability\na,2\n", 2, "outside [0, 1]"),
        ("a,0.1\nb,\n", 2, "the probability of `b` is missing"),
        ("a,0,5\n", 1, "`0,5` may be one number or two cells"),
        ("a;0.5;0.1\n", 1, "there are 3 cells"),
        ("a,0.1\na,0.2\n", 2, "`a` has probability 0.2 here, but 0.1 on line 1"),
        ("\"a\"b,0.1\n", 1, "text follows a closing quote"),
    ];
    for (text, line, cause) in cases {
        let mut reader = Reader::new().with_missing_probabilities_allowed(true);
        reader.add_text("model", "a b").unwrap();
        let error =
            reader.override_from_text("table", text).and_then(|()| reader.finish()).unwrap_err();
        assert_refused(error, "table", Some(line), cause);
    }
}

#[test]
fn inputs_that_do_not_add_up() {
    let finish = |first: &str, second: &str| {
        let mut reader = Reader::new();
        reader.add_text("first", first).unwrap();
        reader.add_text("second", second).unwrap();
        reader.finish().unwrap_err()
    };
    assert_refused(finish("a,0.1", "a\na b\nc"), "second", Some(2), "missing for `b` and 1 other");
    assert_refused(finish("p dnf 1 1\n1 0", "1\nb"), "second", Some(2), "missing for `b`");
    assert_refused(
        finish("p dnf 1 1\nw 1 0.1\n1 0", "1,0.2"),
        "second",
        Some(1),
        "but 0.1 in first, line 2",
    );
    assert_refused(finish("a,0.1", "b,0.1"), "first", None, "no products");
}

#[test]
fn no_proper_beginning_of_a_dimacs_file_passes_for_the_whole() {
    let text = format!("p dnf 120 30\nw 1 1/3\n{}", "10 -20 100 0\n".repeat(30));
    for length in 0..text.len() - 1 {
        let mut reader = Reader::new();
        assert!(
            reader.add_text("cut", &text[..length]).and_then(|()| reader.finish()).is_err(),
            "{length}"
        );
    }
}

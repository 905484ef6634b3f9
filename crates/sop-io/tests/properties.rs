//! Writing and reading back, and the readers on arbitrary text.

use std::collections::BTreeSet;

use proptest::{
    collection::{btree_set, vec},
    prelude::*,
    test_runner::RngSeed,
};
use sop_core::{Budget, Dnf, Formula, Lit, Probabilities, Probability, TruthTableEngine};
use sop_io::{Format, Reader, WriteError};

fn written(formula: &Formula, format: Format) -> Result<String, WriteError> {
    let mut bytes = Vec::new();
    sop_io::write(formula, format, &mut bytes).map(|()| String::from_utf8(bytes).unwrap())
}

fn formulas() -> impl Strategy<Value = Formula> {
    let name = "[ -~é\t]{1,4}|p|c|w|dnf|0|1|0\\.5|1/2|True|or|probability";
    let products = vec(vec(prop_oneof![1..=5, -5..0], 1..4), 1..6);
    (btree_set(name, 5), vec(0.0..0.5, 5), products).prop_map(|(names, values, products)| {
        let mut formula = Formula::new();
        for (index, (name, value)) in names.iter().zip(values).enumerate() {
            let small = Probability::new(f64::powi(value, 9)).unwrap();
            formula.add_variable(name, if index % 2 == 0 { small } else { !small }).unwrap();
        }
        for product in products {
            formula
                .add_product(product.into_iter().map(|number| Lit::from_signed(number).unwrap()))
                .unwrap();
        }
        formula
    })
}

/// Each product as a set of names, signs and the smaller sides of probabilities.
fn meaning(formula: &Formula) -> Vec<BTreeSet<(String, bool, bool, u64)>> {
    let literal = |lit: &Lit| {
        let p = formula.probabilities().get(lit.var()).unwrap();
        let name = formula.names().name(lit.var()).unwrap().into_owned();
        (name, lit.is_negative(), p.value() < 0.5, p.value().min(p.complement()).to_bits())
    };
    formula.dnf().products().map(|product| product.iter().map(literal).collect()).collect()
}

/// The text of an expression over a, b and c, and its truth table.
fn expressions() -> impl Strategy<Value = (String, u8)> {
    let leaf = prop_oneof![Just(("a", 0xAA)), Just(("b", 0xCC)), Just(("c", 0xF0))]
        .prop_map(|(name, table)| (name.to_owned(), table));
    leaf.prop_recursive(4, 10, 2, |inner| {
        (inner.clone(), inner, 0..4).prop_map(
            |((f, f_table), (g, g_table), operator): ((String, u8), _, _)| match operator {
                0 => (format!("{f}*{g}"), f_table & g_table),
                1 => (format!("({f} + {g})"), f_table | g_table),
                2 => (format!("~({f} + {g})"), !(f_table | g_table)),
                _ => (format!("!({f}&{g})"), !(f_table & g_table)),
            },
        )
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 3000, ..Default::default() })]

    #[test]
    fn named_formats_read_back_the_same(formula in formulas()) {
        for format in [Format::List, Format::Expression] {
            let mut reader = Reader::new();
            reader.add_text("products", &written(&formula, format).unwrap()).unwrap();
            reader.add_text("table", &written(&formula, Format::Table).unwrap()).unwrap();
            prop_assert_eq!(meaning(&reader.finish().unwrap().0), meaning(&formula));
        }
    }

    #[test]
    fn dimacs_reads_back_the_same(formula in formulas()) {
        let read_back = sop_io::parse(&written(&formula, Format::Dimacs).unwrap()).unwrap();
        prop_assert_eq!(read_back.dnf(), formula.dnf());
        let solve = |formula: &Formula| formula.solve(&TruthTableEngine::new(), &Budget::new());
        prop_assert_eq!(solve(&read_back), solve(&formula));
    }

    #[test]
    fn parentheses_keep_their_meaning((text, table) in expressions()) {
        let formula = sop_io::parse(&text).unwrap();
        for row in 0..8 {
            let bit = |lit: &Lit| formula.names().name(lit.var()).unwrap().as_bytes()[0] - b'a';
            let holds = |lit: &Lit| (row >> bit(lit) & 1 == 1) != lit.is_negative();
            prop_assert_eq!(formula.dnf().products().any(|product| product.iter().all(holds)), table >> row & 1 == 1);
        }
    }

    /// A leading space keeps a line off the fast path, and changes nothing else.
    #[test]
    fn the_fast_path_agrees_with_the_general_one(
        lines in vec("(-?[1-9][0-9]{0,7} ){0,12}0\r?", 1..20),
        slips in vec((any::<prop::sample::Index>(), "[-0-9 \t\nx:/]|é|0{70}"), 0..2),
    ) {
        let mut body = lines.join("\n") + "\n";
        for (place, slip) in slips {
            body.insert_str(place.index(body.len()), &slip);
        }
        let body = body.replace("\r\n", "\x01").replace('\r', "").replace('\x01', "\r\n");
        let parse = |body: &str| {
            let text = format!("p dnf 99999999 {}\n{body}c {}\n", lines.len(), "padding ".repeat(10));
            let mut reader = Reader::new().with_default_probability(Probability::HALF);
            let read = reader.add_text("text", &text).and_then(|()| reader.finish());
            read.map(|(formula, _)| formula.dnf().clone()).map_err(|error| error.to_string())
        };
        prop_assert_eq!(parse(&body), parse(&format!(" {}", body.replace('\n', "\n "))));
    }

    #[test]
    fn any_text_is_read_or_refused_on_one_of_its_lines(text in "(p dnf 3 2\n)?(w |[-~!*+(),;\"# \t\n./e0-3abé]){0,30}") {
        for format in [None, Some(Format::Dimacs), Some(Format::List), Some(Format::Expression), Some(Format::Table)] {
            let mut reader = format.map_or_else(Reader::new, |format| Reader::new().with_format(format));
            let line = reader.add_text("text", &text).and_then(|()| reader.finish()).err().and_then(|error| error.line());
            prop_assert!(line.is_none_or(|line| (1..=text.lines().count().max(1)).contains(&line)));
        }
    }
}

#[test]
fn what_would_not_read_back_is_not_written() {
    let numbered = |dnf: Dnf, probabilities| {
        Formula::from_parts(dnf, sop_core::Names::numbered(2).unwrap(), probabilities).unwrap()
    };
    let mut broken_name = Formula::new();
    let literal = broken_name.add_variable("two\nlines", 0.5).unwrap();
    broken_name.add_product([literal]).unwrap();
    let cases = [
        (numbered(Dnf::new(), Probabilities::new()), Format::List),
        (numbered(Dnf::from_signed([[]]).unwrap(), Probabilities::new()), Format::Expression),
        (
            numbered(
                Dnf::from_signed([[1, 2]]).unwrap(),
                Probabilities::from_values([0.1]).unwrap(),
            ),
            Format::Dimacs,
        ),
        (broken_name, Format::Table),
    ];
    for (formula, format) in cases {
        assert!(
            matches!(written(&formula, format), Err(WriteError::Unrepresentable { .. })),
            "{format}"
        );
    }
}

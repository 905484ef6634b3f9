//! Sums of disjoint products and circuits against the formula, on every assignment.

use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use soprel::{
    BddEngine, Budget, Circuit, Dnf, IdaEngine, Lit, Names, SdpEngine, TruthTableEngine, sdp::Term,
};

use crate::{
    assert_close, exact, ida_engines,
    properties::{formulas, grouped_formulas, numerators, parsed},
    sdp_engines,
};

/// One bit for each assignment of ten variables.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Table([u64; 16]);

impl Table {
    const FALSE: Self = Self([0; 16]);

    fn of(literal: Lit) -> Self {
        let holds = |row: usize| (row >> literal.var().index() & 1 == 1) != literal.is_negative();
        Self(std::array::from_fn(|word| {
            (0..64).map(|bit| u64::from(holds(64 * word + bit)) << bit).sum()
        }))
    }

    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }

    fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    fn or(self, other: Self) -> Self {
        self.not().and(other.not()).not()
    }

    fn of_product(product: &[Lit]) -> Self {
        product.iter().map(|&lit| Self::of(lit)).fold(Self::FALSE.not(), Self::and)
    }

    fn of_term(term: &Term) -> Self {
        let groups = term.inverted_groups().map(|group| Self::of_product(group).not());
        groups.fold(Self::of_product(term.literals()), Self::and)
    }

    /// Reads printed text, as a person would: `*` binds tighter than `+`, and `^` is in parentheses.
    fn read_sum(text: &mut &str) -> Self {
        let mut sum = Self::read_product(text);
        loop {
            if take(text, " + ") {
                sum = sum.or(Self::read_product(text));
            } else if take(text, " ^ ") {
                let other = Self::read_factor(text);
                sum = sum.or(other).and(sum.and(other).not());
            } else {
                return sum;
            }
        }
    }

    fn read_product(text: &mut &str) -> Self {
        let first = Self::read_factor(text);
        if take(text, "*") { first.and(Self::read_product(text)) } else { first }
    }

    fn read_factor(text: &mut &str) -> Self {
        if take(text, "~") {
            return Self::read_factor(text).not();
        }
        let inner = if take(text, "()") {
            return Self::FALSE.not();
        } else if take(text, "(") {
            Self::read_sum(text)
        } else if take(text, "atleast(") {
            let mut reached = vec![Self::FALSE; read_number(text) as usize + 1];
            reached[0] = Self::FALSE.not();
            while take(text, ", ") {
                let part = Self::read_sum(text);
                (1..reached.len())
                    .rev()
                    .for_each(|n| reached[n] = reached[n].or(reached[n - 1].and(part)));
            }
            reached[reached.len() - 1]
        } else {
            return Self::of(Lit::from_signed(read_number(text)).unwrap());
        };
        assert!(take(text, ")"));
        inner
    }

    fn of_text(mut text: &str) -> Self {
        let table = Self::read_sum(&mut text);
        assert_eq!(text, "");
        table
    }
}

fn take(text: &mut &str, prefix: &str) -> bool {
    text.strip_prefix(prefix).inspect(|rest| *text = rest).is_some()
}

fn read_number(text: &mut &str) -> i32 {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    *text = rest;
    digits.parse().unwrap()
}

#[track_caller]
fn assert_disjoint_and_equivalent(parts: impl Iterator<Item = Table>, dnf: &Dnf, name: &str) {
    let sum = parts.fold(Table::FALSE, |sum, part| {
        assert!(part != Table::FALSE && sum.and(part) == Table::FALSE, "{name}");
        sum.or(part)
    });
    assert_eq!(sum, dnf.products().map(Table::of_product).fold(Table::FALSE, Table::or), "{name}");
}

fn circuits(dnf: &Dnf) -> Vec<(String, Circuit)> {
    let budget = &Budget::new();
    let (mut manager, root) = BddEngine::new().compile(dnf, budget).unwrap();
    let sums = [SdpEngine::abraham(), SdpEngine::kdh(), SdpEngine::soda()].map(|engine| {
        (
            format!("{engine:?}"),
            engine.disjoint_sum(dnf, budget).unwrap().to_circuit(budget).unwrap(),
        )
    });
    let analyses = ida_engines().map(|(name, engine)| (name, engine.compile(dnf, budget).unwrap()));
    analyses.chain(sums).chain([("bdd".into(), manager.to_circuit(&root).unwrap())]).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 200, ..Default::default() })]

    #[test]
    fn terms_are_disjoint_and_add_up_to_the_formula(
        dnf in prop_oneof![formulas(10), grouped_formulas()],
        numerators in vec(numerators(), 10),
    ) {
        let (budget, probabilities) = (&Budget::new(), parsed(&numerators));
        let expected = exact(&TruthTableEngine::new(), &dnf, &probabilities);
        for (name, engine) in sdp_engines() {
            let sum = engine.disjoint_sum(&dnf, budget).unwrap();
            assert_disjoint_and_equivalent(sum.terms().iter().map(Table::of_term), &dnf, &name);
            for term in sum.terms() {
                let mut variables: Vec<_> = term.inverted_groups().flatten().chain(term.literals()).map(|lit| lit.var()).collect();
                variables.sort_unstable();
                prop_assert!(variables.is_sorted_by(|a, b| a < b) && term.inverted_groups().all(|group| group.len() > 1));
                prop_assert!(!name.contains("Abraham") || term.inverted_groups().len() == 0);
            }
            let printed = Table::of_text(&sum.display(&Names::new()).to_string());
            prop_assert_eq!(printed, dnf.products().map(Table::of_product).fold(Table::FALSE, Table::or));
            let streamed: Vec<Term> = engine.terms(&dnf, budget).unwrap().map(Result::unwrap).collect();
            prop_assert_eq!(streamed, sum.terms());
            let found = sum.probability(&probabilities, budget).unwrap();
            assert_close(found, (expected.value(), expected.complement()), &name);
        }
    }

    #[test]
    fn a_search_never_adds_terms_and_its_order_can_be_used_again(dnf in formulas(10), work in 0..100_000_u64) {
        let budget = &Budget::new();
        for engine in [SdpEngine::abraham(), SdpEngine::kdh(), SdpEngine::da(), SdpEngine::soda()] {
            let searching = engine.clone().with_order_search(work);
            let found = searching.disjoint_sum(&dnf, budget).unwrap();
            prop_assert!(found.terms().len() <= engine.disjoint_sum(&dnf, budget).unwrap().terms().len());
            let again = engine.with_order(soprel::sdp::Order::Input).disjoint_sum(&searching.ordered(&dnf, budget).unwrap(), budget).unwrap();
            prop_assert_eq!(again.terms(), found.terms());
        }
    }

    #[test]
    fn circuits_meet_the_definition_and_print_as_the_formula(
        dnf in prop_oneof![formulas(10), formulas(4), grouped_formulas()],
        numerators in vec(numerators(), 10),
    ) {
        let (budget, names, probabilities) = (&Budget::new(), &Names::new(), parsed(&numerators));
        let expected = exact(&TruthTableEngine::new(), &dnf, &probabilities);
        for (name, circuit) in circuits(&dnf) {
            circuit.check(budget).unwrap();
            let found = circuit.probability(&probabilities).unwrap();
            assert_close(found, (expected.value(), expected.complement()), &name);
            let summands: Vec<String> = circuit.summands(names, budget).map(Result::unwrap).collect();
            prop_assert_eq!(summands.len() as u64, circuit.summand_count());
            assert_disjoint_and_equivalent(summands.iter().map(|text| Table::of_text(text)), &dnf, &name);
        }
    }
}

fn analysed(engine: IdaEngine, products: &str) -> (Circuit, String) {
    let letter =
        |letter: u8| Lit::from_signed(i32::from(letter.to_ascii_lowercase() - b'`')).unwrap();
    let literal = |byte: u8| if byte.is_ascii_uppercase() { !letter(byte) } else { letter(byte) };
    let dnf: Dnf = products.split_whitespace().map(|word| word.bytes().map(literal)).collect();
    let mut names = Names::new();
    ('a'..='l').for_each(|letter| drop(names.intern(&letter.to_string())));
    let circuit = engine.compile(&dnf, &Budget::new()).unwrap();
    let text = circuit.to_expression(&names, &Budget::new()).unwrap();
    (circuit, text)
}

#[test]
fn abrahams_example_has_at_most_eleven_summands_under_any_numbering() {
    const PATHS: &str = "jkl bcjl acdh dfhk acfjl bcdfh abdhk ghijk efghk acegh efikl aceil dehijk \
        abeghk bcefgh bcghij abeikl bcefil dfgikl acdgil acfghij bcdehij bcdfgil abdgikl";
    for (factor, shift) in [1, 5, 7, 11].into_iter().flat_map(|f| (0..12).map(move |s| (f, s))) {
        let rename = |byte: u8| {
            if byte == b' ' {
                ' '
            } else {
                char::from(b'a' + ((byte - b'a') * factor + shift) % 12)
            }
        };
        let paths: String = PATHS.bytes().map(rename).collect();
        assert!(analysed(IdaEngine::new(), &paths).0.summand_count() <= 11);
        let (published, text) = analysed(IdaEngine::published(), &paths);
        assert!(published.summand_count() <= 11, "{text}");
        // As in the paper, no variable is twice in a summand: no sum of cases hides in one.
        for summand in published.summands(&Names::new(), &Budget::new()).map(Result::unwrap) {
            let mut numbers: Vec<&str> =
                summand.split(|c: char| !c.is_ascii_digit()).filter(|n| !n.is_empty()).collect();
            numbers.sort_unstable();
            assert!(numbers.is_sorted_by(|a, b| a < b), "{summand}");
        }
    }
}

#[test]
fn an_analysis_finds_groups_thresholds_and_parities() {
    let text = |products| analysed(IdaEngine::new(), products).1;
    assert_eq!(text("ac ad bc bd"), "(a + b)*(c + d)");
    assert_eq!(text("ab ac bc"), "atleast(2, a, b, c)");
    assert_eq!(text("ab aCd bCd e"), "e + atleast(2, a, b, ~c*d)");
    assert_eq!(text("aB Ab"), "(a ^ b)");
    assert_eq!(text("aBC AbC ABc abc").matches('^').count(), 2);
    assert_eq!(analysed(IdaEngine::published(), "ab ac bc").0.summand_count(), 2);
}

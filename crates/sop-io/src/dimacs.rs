//! Weighted DIMACS DNF, as the Pepin counter reads it.
//!
//! The header's counts and each product's closing 0 are checked strictly, because they are the only
//! signs of a file that was cut short.

use std::collections::HashMap;

use sop_core::{Dnf, Lit, Meter, Names, Probability, Stop, Var};

use crate::{
    dimacs_line::PlainLines,
    error::{Fault, quoted},
    lexer::is_problem_kind,
    source::{Source, probability},
    text::content_lines,
};

const HEADER: &str = "`p dnf VARIABLES PRODUCTS`";

/// Programs print at least so many places, so a weight with fewer is meant as it stands.
const PLACES_OF_A_ROUNDED_WEIGHT: i32 = 6;

struct Parser {
    source: Source,
    /// The number of products that the header declares, once it is read.
    declared: Option<usize>,
    /// The literals of a product whose 0 is still to come.
    product: Vec<Lit>,
    /// The first line that ended inside a product. That is allowed, but may explain a wrong count.
    first_open_line: Option<usize>,
    text_size: usize,
    largest_count: u64,
    /// The weights that came before the header: literal, weight and line.
    early_weights: Vec<(String, String, usize)>,
    /// The first weight of each variable, as it was written, and whether that was for its negation.
    written: HashMap<Var, (bool, String)>,
}

/// Whether a line begins as a DIMACS header does, in any case.
pub(crate) fn is_header(line: &str) -> bool {
    let mut words = line.split_ascii_whitespace();
    words.next().is_some_and(|word| word.eq_ignore_ascii_case("p"))
        && words.next().is_some_and(is_problem_kind)
}

/// Whether a DIMACS header comes before the first product.
pub(crate) fn has_header(text: &str) -> bool {
    content_lines(text)
        .find(|(_, line)| {
            !line.starts_with('c') && line.split_ascii_whitespace().next() != Some("w")
        })
        .is_some_and(|(_, line)| is_header(line))
}

pub(crate) fn parse(text: &str, largest_count: u64, meter: &mut Meter) -> Result<Source, Fault> {
    let source = Source::new(meter);
    let mut parser = Parser {
        source,
        declared: None,
        product: Vec::new(),
        first_open_line: None,
        text_size: text.len(),
        largest_count,
        early_weights: Vec::new(),
        written: HashMap::new(),
    };
    let (mut rest, mut line) = (text, 0);
    loop {
        let (length, lines) = parser.plain_products(rest.as_bytes(), meter)?;
        (rest, line) = (&rest[length..], line + lines);
        if rest.is_empty() {
            return parser.finish(line.max(1));
        }
        let length = rest.find('\n').map_or(rest.len(), |end| end + 1);
        line += 1;
        parser.any_line(rest[..length].trim(), line, meter)?;
        parser.source.account(length, meter)?;
        rest = &rest[length..];
    }
}

impl Parser {
    /// Reads lines for as long as each is one valid product in the plain form, and gives how many
    /// bytes and lines that was. Any other line is for [`Parser::any_line`] to read or refuse.
    #[inline(never)]
    fn plain_products(&mut self, bytes: &[u8], meter: &mut Meter) -> Result<(usize, usize), Stop> {
        let may_begin = self.product.is_empty() && matches!(bytes, [b'-' | b'0'..=b'9', ..]);
        let wanted =
            self.declared.filter(|_| may_begin).map_or(0, |all| all - self.source.dnf.len());
        let mut plain = PlainLines::new(bytes, self.source.names.len());
        let (mut length, mut lines) = (0, 0);
        while lines < wanted && self.source.dnf.try_push(&mut plain).is_ok() {
            self.source.account(plain.position() - length, meter)?;
            (length, lines) = (plain.position(), lines + 1);
        }
        Ok((length, lines))
    }

    fn any_line(&mut self, text: &str, line: usize, meter: &mut Meter) -> Result<(), Fault> {
        let words: Vec<&str> = text.split_whitespace().take(7).collect();
        match words[..] {
            ["c", "p", "weight", literal, weight] | ["c", "p", "weight", literal, weight, "0"] => {
                self.weight(literal, weight, line)
            }
            ["c", "p", "weight", ..] => {
                Err(Fault::at(line, "expected `c p weight LITERAL PROBABILITY 0`"))
            }
            ["c", "p", "show", first, ..] | ["c", "ind", first, ..]
                if first.parse::<u32>().is_ok() =>
            {
                Err(Fault::at(line, "projection onto some of the variables is not supported"))
            }
            ["c", "weights", first, ..] if first.parse::<f64>().is_ok() => Err(Fault::at(
                line,
                "weights on one line are not read; give each as `w VARIABLE PROBABILITY`",
            )),
            ["c", "MUST", "MULTIPLY", ..] => {
                Err(Fault::at(line, "a factor on the whole count is not supported"))
            }
            [] => Ok(()),
            _ if text.starts_with(['c', '#']) => Ok(()),
            ["p" | "P", ..] => self.header(&words, line),
            ["w", literal, weight] | ["w", literal, weight, "0"] => {
                self.weight(literal, weight, line)
            }
            ["w", ..] => Err(Fault::at(line, "expected `w VARIABLE PROBABILITY`")),
            _ => self.literals(text, line, meter),
        }
    }

    fn header(&mut self, words: &[&str], line: usize) -> Result<(), Fault> {
        let limit = self.largest_count;
        let count = |word: &str| {
            let cause = || format!("{} is not a count; expected {HEADER}", quoted(word));
            match word.parse::<usize>() {
                Ok(count) if count as u64 > limit => Err(Fault::at(
                    line,
                    format!("the header declares {count}, more than the limit of {limit}"),
                )),
                parsed => parsed.map_err(|_| Fault::at(line, cause())),
            }
        };
        match *words {
            _ if self.declared.is_some() => Err(Fault::at(line, "a second header")),
            ["p", "dnf", variables, products] => {
                self.source.names =
                    Names::numbered(count(variables)?).map_err(|error| Fault::at(line, error))?;
                let products = count(products)?;
                // The file's size, not its claims, decides what is reserved.
                self.source.dnf =
                    Dnf::with_capacity(products.min(self.text_size / 2), self.text_size / 2);
                self.declared = Some(products);
                std::mem::take(&mut self.early_weights)
                    .into_iter()
                    .try_for_each(|(literal, weight, line)| self.weight(&literal, &weight, line))
            }
            ["p", "cnf" | "wcnf", ..] => {
                Err(Fault::at(line, "this is a CNF, and only a DNF can be read"))
            }
            _ => Err(Fault::at(line, format!("expected {HEADER}"))),
        }
    }

    /// The literal that a word spells, or `None` for 0.
    fn literal(&self, word: &str, line: usize) -> Result<Option<Lit>, Fault> {
        let digits = word.strip_prefix(['-', '+']).unwrap_or(word);
        if self.declared.is_none() {
            return Err(Fault::at(line, format!("expected the header {HEADER} first")));
        } else if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(Fault::at(
                line,
                format!("{} is not a literal; expected an integer", quoted(word)),
            ));
        }
        let count = self.source.names.len();
        match word.parse::<i32>() {
            Ok(number) if number.unsigned_abs() as usize <= count => {
                Ok(Lit::from_signed(number).ok())
            }
            _ => Err(Fault::at(
                line,
                format!("literal {} is beyond the header's {count} variables", quoted(word)),
            )),
        }
    }

    fn weight(&mut self, literal: &str, text: &str, line: usize) -> Result<(), Fault> {
        if self.declared.is_none() {
            self.early_weights.push((literal.to_owned(), text.to_owned(), line));
            return Ok(());
        }
        let literal = self
            .literal(literal, line)?
            .ok_or_else(|| Fault::at(line, "variables are numbered from 1"))?;
        let weight = probability(text, line)?;
        let signed = |weight: Probability| if literal.is_negative() { !weight } else { weight };
        let (was_negative, first_text) = self
            .written
            .entry(literal.var())
            .or_insert_with(|| (literal.is_negative(), text.to_owned()));
        if *was_negative != literal.is_negative()
            && let Some((first, _)) = self.source.weights.get_mut(&literal.var())
            && let Some(agreed) = agreed((weight, text), (!signed(*first), first_text))
        {
            *first = signed(agreed);
            return Ok(());
        }
        self.source.weigh(literal.var(), signed(weight), line)
    }

    fn literals(&mut self, text: &str, line: usize, meter: &mut Meter) -> Result<(), Fault> {
        for (position, word) in text.split_whitespace().enumerate() {
            self.source.account(word.len(), meter)?;
            match self.literal(word, line)? {
                Some(literal) => self.product.push(literal),
                None if Some(self.source.dnf.len()) == self.declared => {
                    let cause =
                        format!("more products than the {} in the header", self.source.dnf.len());
                    return Err(Fault::at(line, cause));
                }
                // The empty product makes the formula true, so a doubled 0 must not pass for it.
                None if position > 0 && self.product.is_empty() => {
                    return Err(Fault::at(
                        line,
                        "a stray 0; the empty product needs a line of its own",
                    ));
                }
                None => self.source.dnf.push(self.product.drain(..)),
            }
        }
        if !self.product.is_empty() {
            self.first_open_line.get_or_insert(line);
        }
        Ok(())
    }

    fn finish(self, last_line: usize) -> Result<Source, Fault> {
        let found = self.source.dnf.len();
        let declared = self
            .declared
            .ok_or_else(|| Fault::at(last_line, format!("the header {HEADER} is missing")))?;
        if !self.product.is_empty() {
            return Err(Fault::at(
                last_line,
                "the last product has no closing 0: the file is cut short",
            ));
        } else if found == declared {
            return Ok(self.source);
        }
        let counts = format!("the header declares {declared} products, but there are {found}");
        Err(match self.first_open_line {
            Some(line) => Fault::at(line, format!("{counts}: this line has no closing 0")),
            None => Fault::at(last_line, format!("{counts}: the file is cut short")),
        })
    }
}

/// The probability of a literal from its weight and that of its negation, if they add up to 1 but for
/// rounding. The smaller has the digits.
fn agreed(own: (Probability, &str), opposite: (Probability, &str)) -> Option<Probability> {
    let is_smaller = own.0.value() <= opposite.0.value();
    let (smaller, (larger, text)) = if is_smaller { (own.0, opposite) } else { (opposite.0, own) };
    let decimals = text.split_once('.').map_or("", |(_, rest)| rest);
    let places = decimals.bytes().take_while(u8::is_ascii_digit).count().min(17) as i32;
    let printed =
        if places >= PLACES_OF_A_ROUNDED_WEIGHT { 0.5 * 10_f64.powi(-places) } else { 0.0 };
    let is_close = (larger.complement() - smaller.value()).abs() <= printed + f64::EPSILON;
    is_close.then_some(if is_smaller { smaller } else { !smaller })
}

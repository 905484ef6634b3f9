//! Expressions such as `a*b + ~a*c`. Parentheses are multiplied out.

use std::iter::Peekable;

use sop_core::{Dnf, Lease, Lit, Meter};

use crate::{
    error::Fault,
    lexer::{Token, is_fractional, tokens},
    source::Source,
    text::content_lines,
};

/// Keeps the recursion well within a small stack.
const DEEPEST: usize = 200;

struct Parser<'m, I: Iterator> {
    tokens: Peekable<I>,
    /// The line of the last token taken.
    line: usize,
    source: Source,
    meter: &'m mut Meter,
    /// The literals that multiplying out has made so far, and the booking of their memory.
    multiplied: f64,
    lease: Lease,
    most_literals: usize,
}

/// A conjunction of sums, not yet multiplied out. Sums of one product are gathered in `literals`.
#[derive(Default)]
struct Conjunction {
    literals: Vec<Lit>,
    sums: Vec<Dnf>,
}

pub(crate) fn parse(text: &str, most_literals: usize, meter: &mut Meter) -> Result<Source, Fault> {
    let tokens = content_lines(text)
        .flat_map(|(line, content)| tokens(content, line).map(move |token| Ok((line, token?))));
    let mut parser = Parser {
        tokens: tokens.peekable(),
        line: 1,
        source: Source::new(meter),
        multiplied: 0.0,
        most_literals,
        lease: meter.empty_lease(),
        meter,
    };
    let dnf = parser.sum(false, 0)?;
    match parser.next()? {
        None => {
            parser.source.dnf = dnf;
            parser.source.pending_size = 0;
            Ok(parser.source)
        }
        Some(Token::Close) => Err(Fault::at(parser.line, "a `)` has no `(`")),
        Some(token) => Err(parser.no_operator(&token)),
    }
}

impl<'a, I: Iterator<Item = Result<(usize, Token<'a>), Fault>>> Parser<'_, I> {
    fn next(&mut self) -> Result<Option<Token<'a>>, Fault> {
        let Some((line, token)) = self.tokens.next().transpose()? else { return Ok(None) };
        self.line = line;
        self.source.account(4, self.meter)?;
        Ok(Some(token))
    }

    fn take(&mut self, wanted: &Token<'_>) -> bool {
        let taken = self.tokens.next_if(|next| matches!(next, Ok((_, token)) if token == wanted));
        taken.and_then(Result::ok).map(|(line, _)| self.line = line).is_some()
    }

    fn no_operator(&self, token: &Token<'_>) -> Fault {
        Fault::at(self.line, format!("expected `*` or `+` before {}", token.shown()))
    }

    /// Terms joined by `+`, or by De Morgan's laws their negation.
    fn sum(&mut self, is_negated: bool, depth: usize) -> Result<Dnf, Fault> {
        let (mut sum, mut conjunction) = (Dnf::new(), Conjunction::default());
        loop {
            // Negated, a term is a sum of its factors, and the whole a conjunction of its terms.
            let mut negated_term = Dnf::new();
            loop {
                if is_negated {
                    let mut factor = Conjunction::default();
                    self.factor(true, depth, &mut factor)?;
                    self.multiply_out(&mut factor, &mut negated_term)?;
                } else {
                    self.factor(false, depth, &mut conjunction)?;
                }
                if !self.take(&Token::And) {
                    break;
                }
            }
            if is_negated {
                conjunction.include(negated_term);
            }
            let is_last = !self.take(&Token::Or);
            if is_last || !is_negated {
                self.multiply_out(&mut conjunction, &mut sum)?;
            }
            if is_last {
                return Ok(sum);
            }
        }
    }

    /// Adds a name or a parenthesis, with the negations before it, to `conjunction`.
    fn factor(
        &mut self,
        mut is_negated: bool,
        depth: usize,
        conjunction: &mut Conjunction,
    ) -> Result<(), Fault> {
        while self.take(&Token::Not) {
            is_negated = !is_negated;
        }
        match self.next()? {
            Some(Token::Open) if depth >= DEEPEST => Err(Fault::at(
                self.line,
                format!("parentheses are nested more than {DEEPEST} deep"),
            )),
            Some(Token::Open) => {
                let opened = self.line;
                conjunction.include(self.sum(is_negated, depth + 1)?);
                match self.next()? {
                    Some(Token::Close) => Ok(()),
                    Some(token) => Err(self.no_operator(&token)),
                    None => Err(Fault::at(opened, "a `(` is not closed")),
                }
            }
            Some(token @ Token::Bare(name)) if is_fractional(name) => {
                let remedy = "if it is a name, put it in double quotes";
                Err(Fault::at(
                    self.line,
                    format!("{} looks like a probability; {remedy}", token.shown()),
                ))
            }
            Some(token) => {
                let no_name =
                    || Fault::at(self.line, format!("expected a name, not {}", token.shown()));
                let var = self.source.variable(token.name().ok_or_else(no_name)?, self.line)?;
                conjunction.literals.push(if is_negated { var.negative() } else { var.positive() });
                Ok(())
            }
            None => {
                Err(Fault::at(self.line, "expected a name, but the text ends: it may be cut short"))
            }
        }
    }

    /// Adds the products of `conjunction` to `sum`, and empties it.
    fn multiply_out(&mut self, conjunction: &mut Conjunction, sum: &mut Dnf) -> Result<(), Fault> {
        let Conjunction { literals, sums } = conjunction;
        if sums.is_empty() {
            self.source.pending_size += 8 + 4 * literals.len();
            sum.push(literals.drain(..));
            return Ok(());
        }
        let count: f64 = sums.iter().map(|sum| sum.len() as f64).product();
        let mean_length: f64 =
            sums.iter().map(|sum| sum.literal_count() as f64 / sum.len() as f64).sum();
        self.multiplied += count * (mean_length + literals.len() as f64);
        if self.multiplied > self.most_literals as f64 {
            let cause = format!(
                "multiplying out the parentheses gives more than {} literals",
                self.most_literals
            );
            return Err(Fault::at(self.line, cause));
        }
        self.lease.resize((8.0 * self.multiplied) as usize)?;
        let mut choices = vec![0; sums.len()];
        for _ in 0..count as usize {
            self.meter.tick(literals.len() + mean_length as usize)?;
            let chosen = sums.iter().zip(&choices).flat_map(|(sum, &choice)| &sum[choice]);
            sum.push(literals.iter().chain(chosen).copied());
            for (choice, sum) in choices.iter_mut().zip(&*sums).rev() {
                *choice = (*choice + 1) % sum.len();
                if *choice != 0 {
                    break;
                }
            }
        }
        *conjunction = Conjunction::default();
        Ok(())
    }
}

impl Conjunction {
    fn include(&mut self, sum: Dnf) {
        if sum.len() == 1 { self.literals.extend(&sum[0]) } else { self.sums.push(sum) }
    }
}

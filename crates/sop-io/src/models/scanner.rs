//! Moving through text in which line ends, blanks and comments only divide.

use std::borrow::Cow;

use crate::{
    error::{Fault, quoted},
    lexer::split_quoted,
};

#[derive(Clone, Copy)]
pub(crate) struct Scanner<'a> {
    pub(crate) rest: &'a str,
    pub(crate) line: usize,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    pub(crate) fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        taken
    }

    /// Takes the text up to a comment, or to the first place at which `is_end` holds for what is left.
    pub(crate) fn take_until(&mut self, is_end: impl Fn(&str) -> bool) -> &'a str {
        let ends = |rest: &str| rest.starts_with("//") || rest.starts_with("/*") || is_end(rest);
        let end = self.rest.char_indices().find(|&(at, _)| ends(&self.rest[at..]));
        self.take(end.map_or(self.rest.len(), |(at, _)| at))
    }

    /// Passes over blanks, and over comments: from `#` or `//` to the end of the line, and from `/*` to `*/`.
    pub(crate) fn skip_blanks(&mut self) -> Result<(), Fault> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            let length = if let Some(inside) = self.rest.strip_prefix("/*") {
                inside.find("*/").ok_or_else(|| Fault::at(self.line, "a comment is not closed"))?
                    + "/**/".len()
            } else if self.rest.starts_with("//") || self.rest.starts_with('#') {
                self.rest.find('\n').unwrap_or(self.rest.len())
            } else {
                return Ok(());
            };
            self.take(length);
        }
    }

    /// Takes a sign, if it comes next after any blanks.
    pub(crate) fn eat(&mut self, sign: &str) -> Result<bool, Fault> {
        let mut ahead = *self;
        ahead.skip_blanks()?;
        let is_next = ahead.rest.starts_with(sign);
        if is_next {
            ahead.take(sign.len());
            *self = ahead;
        }
        Ok(is_next)
    }

    pub(crate) fn expect(&mut self, sign: &str) -> Result<(), Fault> {
        if self.eat(sign)? { Ok(()) } else { Err(self.unexpected(&quoted(sign))) }
    }

    /// A name in double quotes, which must be next.
    pub(crate) fn quoted_name(&mut self) -> Result<Cow<'a, str>, Fault> {
        let (name, rest) = split_quoted(self.rest, self.line)?;
        if name.contains('\n') {
            return Err(Fault::at(self.line, "a quote is not closed"));
        } else if name.is_empty() {
            return Err(Fault::at(self.line, "a name is empty"));
        }
        self.rest = rest;
        Ok(name)
    }

    pub(crate) fn unexpected(self, wanted: &str) -> Fault {
        let mut ahead = self;
        match ahead.skip_blanks().map(|()| ahead.rest.split_whitespace().next()) {
            Ok(Some(found)) => {
                Fault::at(ahead.line, format!("expected {wanted}, not {}", quoted(found)))
            }
            Ok(None) => Fault::at(self.line, format!("expected {wanted}, but the text ends")),
            Err(fault) => fault,
        }
    }
}

//! The formula of a gate. Not binds tightest, then and, then exclusive or, then or.

use sop_tree::support::{Connective, LogicItem, Prefix};

use super::names::{eat_word, name};
use crate::{
    error::Fault,
    models::{
        draft::{Draft, check_vote},
        scanner::Scanner,
    },
};

/// Each level of parentheses takes a few calls on the stack.
pub(super) const DEEPEST: usize = 200;
/// The loosest first, each with its signs and its word.
const LEVELS: [(Connective, &[&str], &str); 3] = [
    (Connective::Or, &["|", "+"], "or"),
    (Connective::Xor, &["^"], "xor"),
    (Connective::And, &["&", "*"], "and"),
];

type Formula = Prefix<LogicItem>;

pub(super) struct Parser<'a, 'b, 'c> {
    pub(super) scanner: Scanner<'a>,
    pub(super) draft: &'b mut Draft<'c>,
    depth: usize,
}

impl<'a, 'b, 'c> Parser<'a, 'b, 'c> {
    pub(super) fn new(text: &'a str, draft: &'b mut Draft<'c>) -> Self {
        Self { scanner: Scanner::new(text), draft, depth: 0 }
    }

    pub(super) fn formula(&mut self) -> Result<Formula, Fault> {
        if self.depth > DEEPEST {
            return Err(Fault::at(
                self.scanner.line,
                format!("parentheses may be nested only {DEEPEST} deep"),
            ));
        }
        self.depth += 1;
        let formula = self.chain(0)?;
        self.depth -= 1;
        Ok(formula)
    }

    fn eat_operator(&mut self, signs: &[&str], word: &str) -> Result<bool, Fault> {
        for sign in signs {
            if self.scanner.eat(sign)? {
                return Ok(true);
            }
        }
        eat_word(&mut self.scanner, word)
    }

    /// Operands with the operator of one level between them.
    fn chain(&mut self, level: usize) -> Result<Formula, Fault> {
        let Some(&(connective, signs, word)) = LEVELS.get(level) else { return self.operand() };
        let mut operands = vec![self.chain(level + 1)?];
        while self.eat_operator(signs, word)? {
            // As in `&&` and `||`.
            if self.scanner.rest.starts_with(signs[0]) && connective != Connective::Xor {
                self.scanner.take(1);
            }
            operands.push(self.chain(level + 1)?);
        }
        if operands.len() == 1 {
            Ok(operands.swap_remove(0))
        } else {
            self.over(connective, operands)
        }
    }

    fn over(&mut self, connective: Connective, operands: Vec<Formula>) -> Result<Formula, Fault> {
        self.draft.account_for_node("")?;
        let place = operands[0].place(0);
        Ok(Prefix::over(LogicItem::Connective(connective), operands).at(place))
    }

    fn operand(&mut self) -> Result<Formula, Fault> {
        let mut is_negated = false;
        while self.eat_operator(&["~", "!"], "not")? {
            is_negated = !is_negated;
        }
        let operand = if self.scanner.eat("(")? {
            let inner = self.formula()?;
            self.scanner.expect(")")?;
            inner
        } else if self.eat_operator(&["@"], "atleast")? {
            self.vote()?
        } else {
            self.leaf()?
        };
        if is_negated { self.over(Connective::Not, vec![operand]) } else { Ok(operand) }
    }

    fn leaf(&mut self) -> Result<Formula, Fault> {
        let item = if eat_word(&mut self.scanner, "true")? {
            LogicItem::Constant(true)
        } else if eat_word(&mut self.scanner, "false")? {
            LogicItem::Constant(false)
        } else {
            let event = name(&mut self.scanner)?;
            self.draft.account_for_node(&event)?;
            LogicItem::Event(event.into_owned(), None)
        };
        Ok(Prefix::over(item, []).at(self.draft.place(self.scanner.line)))
    }

    /// `(2, [a, b, c])`, perhaps without the brackets.
    fn vote(&mut self) -> Result<Formula, Fault> {
        self.scanner.expect("(")?;
        let before = self.scanner;
        let least = name(&mut self.scanner).ok().and_then(|count| count.parse().ok());
        let least =
            least.ok_or_else(|| before.unexpected("the number of inputs that must hold"))?;
        self.scanner.expect(",")?;
        let has_brackets = self.scanner.eat("[")?;
        let mut inputs = vec![self.formula()?];
        while self.scanner.eat(",")? {
            inputs.push(self.formula()?);
        }
        if has_brackets {
            self.scanner.expect("]")?;
        }
        self.scanner.expect(")")?;
        check_vote(least, inputs.len(), before.line)?;
        self.over(Connective::AtLeast(least), inputs)
    }
}

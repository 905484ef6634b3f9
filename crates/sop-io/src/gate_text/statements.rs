//! The statements of gate text. Each ends at a `;` or at the end of its line, unless its formula goes on.

use sop_tree::{Logic, Operation, support::Body};

use super::{formulas::Parser, names::name};
use crate::{
    error::{Fault, quoted},
    models::{
        draft::{Draft, constant, number},
        laws::law,
        scanner::Scanner,
    },
    sheet::ROWS_EXAMINED,
    source::probability,
};

/// What a rate may be given per, in hours.
const UNITS: [(&str, f64); 5] =
    [("h", 1.0), ("hour", 1.0), ("day", 24.0), ("y", 8760.0), ("year", 8760.0)];

/// Whether some early line begins as only a statement does.
pub(crate) fn recognises(beginning: &str) -> bool {
    let is_statement = |line: &str| -> Result<bool, Fault> {
        let scanner = &mut Scanner::new(line);
        name(scanner)?;
        Ok(scanner.eat(":=")?
            || scanner.eat("(")?
                && name(scanner).is_ok()
                && scanner.eat(")")?
                && scanner.eat("=")?)
    };
    beginning.contains('=')
        && beginning.lines().take(ROWS_EXAMINED).any(|line| is_statement(line).unwrap_or(false))
}

pub(crate) fn read(text: &str, draft: &mut Draft<'_>) -> Result<(), Fault> {
    let parser = &mut Parser::new(text, draft);
    let mut title = None;
    for count in 0_usize.. {
        while parser.scanner.eat(";")? {}
        parser.scanner.skip_blanks()?;
        if parser.scanner.rest.is_empty() {
            break;
        }
        let line = parser.scanner.line;
        let first = name(&mut parser.scanner)?;
        if parser.scanner.eat(":=")? {
            let formula = parser.formula()?;
            parser.draft.define(&first, line, Body::Gate(Logic(formula)))?;
        } else if parser.scanner.eat("(")? {
            property(&first, line, parser)?;
        } else if count == 0 && is_at_end(parser.scanner)? {
            title = Some(first.into_owned());
        } else {
            return Err(parser.scanner.unexpected(&format!("`:=` after {}", quoted(&first))));
        }
        if !is_at_end(parser.scanner)? {
            return Err(parser.scanner.unexpected("an operator or the end of the statement"));
        }
    }
    draft.add_title(title);
    Ok(())
}

fn is_at_end(scanner: Scanner<'_>) -> Result<bool, Fault> {
    let mut ahead = scanner;
    ahead.skip_blanks()?;
    Ok(ahead.line > scanner.line || ahead.rest.is_empty() || ahead.rest.starts_with(';'))
}

/// The rest of a statement such as `p(a) = 0.01` or `top(g)`.
fn property(
    kind: &str,
    line: usize,
    Parser { scanner, draft, .. }: &mut Parser<'_, '_, '_>,
) -> Result<(), Fault> {
    let event = name(scanner)?;
    scanner.expect(")")?;
    let kind = &*kind.to_ascii_lowercase();
    if kind == "top" {
        return draft.add_top(&event, line);
    }
    scanner.expect("=")?;
    let text = scanner.take_until(|rest| rest.starts_with([';', '#', '\n'])).trim();
    let place = draft.place(line);
    let body = match kind {
        "p" => Body::BasicEvent(Some(constant(probability(text, line)?.into(), place))),
        "rate" | "lambda" => {
            Body::BasicEvent(Some(law(Operation::Exponential, &[hourly_rate(text, line)?], place)))
        }
        "frequency" => {
            draft.mark_as_initiator(&event, line)?;
            return draft.define_event(&event, text, line);
        }
        "s" => Body::HouseEvent(match &*text.to_ascii_lowercase() {
            "true" | "1" => true,
            "false" | "0" => false,
            _ => {
                return Err(Fault::at(
                    line,
                    format!("expected `true` or `false`, not {}", quoted(text)),
                ));
            }
        }),
        _ => {
            return Err(Fault::at(
                line,
                format!("expected `p`, `rate`, `frequency`, `s` or `top`, not {}", quoted(kind)),
            ));
        }
    };
    draft.define(&event, line, body)
}

fn hourly_rate(text: &str, line: usize) -> Result<f64, Fault> {
    let with_unit = text.rsplit_once('/').and_then(|(amount, unit)| {
        UNITS.iter().find(|own| own.0 == unit.trim()).map(|&(_, hours)| (amount.trim(), hours))
    });
    let (amount, hours) = with_unit.unwrap_or((text, 1.0));
    let amount =
        number(amount, line).ok().map(|amount| amount.value).filter(|&amount| amount >= 0.0);
    let cause =
        || format!("expected a rate such as `1e-5`, `1e-5/h` or `0.1/year`, not {}", quoted(text));
    Ok(amount.ok_or_else(|| Fault::at(line, cause()))? / hours)
}

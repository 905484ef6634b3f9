//! Names and numbers as the page shows them.

use soprel::{Bounds, Probability, Problem, Solution};

/// Nearer to 1 than this, a probability is shown by its complement.
const NEARLY_CERTAIN: f64 = 1e-3;
/// Three digits are within this share of their number.
const ROUNDING: f64 = 0.005;
/// Characters from here on are mostly twice as wide as Latin ones.
const FIRST_WIDE: char = '\u{2E80}';

/// A control character would be dropped or would turn the text around it, so it is spelled out.
pub(super) fn visible(text: &str) -> String {
    let is_unseen = |own: char| {
        own.is_control() || matches!(own, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    let mut shown = String::new();
    for character in text.chars() {
        if is_unseen(character) {
            shown.extend(character.escape_default())
        } else {
            shown.push(character)
        }
    }
    shown
}

/// A label may have been broken over lines.
pub(super) fn label(text: &str) -> String {
    visible(&text.split_whitespace().collect::<Vec<_>>().join(" "))
}

pub(super) fn title(problem: Problem<'_>) -> String {
    let own = problem.name();
    let after = own.initiating_event.map(|event| format!(", after {event}")).unwrap_or_default();
    let over = own.alignment.map(|name| format!(", over {name}")).unwrap_or_default();
    visible(&format!("{}{after}{over}", own.name))
}

/// To three digits.
pub(super) fn number(value: f64) -> String {
    match value {
        _ if value.is_nan() => "undefined".to_owned(),
        _ if value.is_infinite() => "∞".to_owned(),
        0.0 | 1.0 => value.abs().to_string(),
        _ if (0.01..1000.0).contains(&value.abs()) => {
            format!("{value:.*}", (2.0 - value.abs().log10().floor()) as usize)
        }
        _ => format!("{value:.2e}"),
    }
}

pub(super) fn probability(own: Probability) -> String {
    match own.complement() {
        _ if own.underflows() => {
            (if own.value() < 0.5 { "nearly 0" } else { "nearly 1" }).to_owned()
        }
        rest if rest > 0.0 && rest < NEARLY_CERTAIN => format!("1 − {}", number(rest)),
        _ => number(own.value()),
    }
}

/// Rounded outwards.
pub(super) fn range([lower, upper]: [f64; 2]) -> String {
    format!("{} to {}", number(lower * (1.0 - ROUNDING)), number(upper * (1.0 + ROUNDING)))
}

pub(super) fn ends(bounds: Bounds) -> [f64; 2] {
    [bounds.lower().value(), bounds.upper().value()]
}

pub(super) fn solution(found: &Solution) -> String {
    let [lower, upper] = ends(found.bounds());
    found.exact().map_or_else(|_| range([lower, upper.min(1.0 / (1.0 + ROUNDING))]), probability)
}

pub(super) fn percentage(share: f64) -> String {
    format!("{}%", number(100.0 * share))
}

/// At most so many lines of so many columns, broken between words where that can be. An ellipsis says that there is more.
pub(super) fn wrapped(text: &str, columns: usize, most_lines: usize) -> Vec<String> {
    let (mut lines, mut rest) = (Vec::<String>::new(), text);
    while !rest.is_empty() && lines.len() < most_lines {
        let mut width = 0;
        let overflows = |&(_, own): &(usize, char)| {
            width += if own < FIRST_WIDE { 1 } else { 2 };
            width > columns
        };
        let end = rest.char_indices().find(overflows).map_or(rest.len(), |(end, _)| {
            let between_words = rest[..end].rfind([' ', '-', '_', '.']).filter(|&at| 2 * at > end);
            between_words.map_or(end, |at| at + 1)
        });
        lines.push(rest[..end].trim_end().to_owned());
        rest = rest[end..].trim_start();
    }
    lines.last_mut().into_iter().filter(|_| !rest.is_empty()).for_each(|last| last.push('…'));
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_holds_its_ends() {
        for value in [1.0049, 1.0051, 9.996e-7, 0.012349, 999.7] {
            let text = range([value; 2]);
            let (lower, upper) = text.split_once(" to ").unwrap();
            assert!(
                lower.parse::<f64>().unwrap() <= value && value <= upper.parse().unwrap(),
                "{text}"
            );
        }
    }

    #[test]
    fn lines_break_between_words_and_never_within_a_character() {
        assert_eq!(wrapped("pump does not start", 10, 3), ["pump does", "not start"]);
        assert_eq!(wrapped("ポンプが起動しない", 8, 2), ["ポンプが", "起動しな…"]);
    }
}

//! How a message shows a name.

/// Text from a model as a message shows it: in backticks, printable and short.
pub fn in_backticks(text: &str) -> String {
    const LONGEST: usize = 60;
    let printable = |c: char| {
        if matches!(c, '"' | '\'' | '\\') { c.to_string() } else { c.escape_debug().to_string() }
    };
    let shown: String = text.chars().take(LONGEST).map(printable).collect();
    format!("`{shown}{}`", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}

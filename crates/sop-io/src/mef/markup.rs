//! XML text, an element at a time.

use std::fmt::Write;

use super::names::NAMING;
use crate::error::quoted;

/// Deeper elements are indented no further, or the text would grow with the square of the depth.
const DEEPEST_INDENT: usize = 64;

#[derive(Default)]
pub(super) struct Markup {
    text: String,
    open: Vec<&'static str>,
    /// Whether the last start tag still lacks its `>`.
    is_in_tag: bool,
    unwritable: Option<String>,
}

impl Markup {
    pub(super) fn document() -> Self {
        Self { text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned(), ..Self::default() }
    }

    /// The content of an element that another markup begins and ends.
    pub(super) fn inside(element: &'static str) -> Self {
        Self { open: vec![element], ..Self::default() }
    }

    pub(super) fn append(&mut self, content: Self) {
        if std::mem::take(&mut self.is_in_tag) {
            self.text.push_str(">\n");
        }
        self.text.push_str(&content.text);
        self.unwritable = self.unwritable.take().or(content.unwritable);
    }

    /// The text, or the first thing that would not read back the same.
    pub(super) fn finish(self) -> Result<String, String> {
        self.unwritable.map_or(Ok(self.text), Err)
    }

    /// The model has something that the format has no element for.
    pub(super) fn refuse(&mut self, what: String) {
        self.unwritable.get_or_insert(what);
    }

    fn escaped(&mut self, text: &str) {
        let is_forbidden =
            |c: char| c < ' ' && !"\t\n\r".contains(c) || matches!(c, '\u{FFFE}' | '\u{FFFF}');
        if text.trim() != text || text.contains(is_forbidden) {
            self.unwritable.get_or_insert_with(|| format!("the text {}", quoted(text)));
        }
        for character in text.chars() {
            // Writing to a string cannot fail.
            let _ = match character {
                '&' => self.text.write_str("&amp;"),
                '<' => self.text.write_str("&lt;"),
                '>' => self.text.write_str("&gt;"),
                '"' => self.text.write_str("&quot;"),
                '\t' | '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => {
                    write!(self.text, "&#{};", u32::from(character))
                }
                plain => self.text.write_char(plain),
            };
        }
    }

    fn new_line(&mut self) {
        if std::mem::take(&mut self.is_in_tag) {
            self.text.push_str(">\n");
        }
        self.text.extend(std::iter::repeat_n("  ", self.open.len().min(DEEPEST_INDENT)));
    }

    pub(super) fn start<'a>(
        &mut self,
        element: &'static str,
        attributes: impl Iterator<Item = (&'a str, &'a str)>,
    ) {
        self.new_line();
        self.text.extend(["<", element]);
        for (name, value) in attributes {
            if value.is_empty() && NAMING.contains(&name) {
                self.unwritable.get_or_insert_with(|| "an empty name".to_owned());
            }
            self.text.extend([" ", name, "=\""]);
            self.escaped(value);
            self.text.push('"');
        }
        self.open.push(element);
        self.is_in_tag = true;
    }

    pub(super) fn end(&mut self) {
        let element = self.open.pop().unwrap_or_default();
        if std::mem::take(&mut self.is_in_tag) {
            self.text.push_str("/>\n");
        } else {
            self.new_line();
            self.text.extend(["</", element, ">\n"]);
        }
    }

    pub(super) fn label(&mut self, label: &str) {
        self.new_line();
        self.text.push_str("<label>");
        self.escaped(label);
        self.text.push_str("</label>\n");
    }
}

//! Telling the formats apart.

use crate::{
    Format, cafta, compiled, dimacs, galileo, gate_text,
    lexer::tokens,
    network::gml,
    saphire,
    sheet::{
        BYTES_EXAMINED, beginning,
        header::Header,
        headings::Chosen,
        layout,
        likeness::{Likeness, likeness},
    },
    text::content_lines,
    xml,
};

/// The format asked for, else the one that `text` appears to have, and its header if it has one.
pub(crate) fn recognise<'a>(
    text: &'a str,
    asked: Option<Format>,
    expects_network: bool,
    chosen: &Chosen,
) -> (Format, Option<Header<'a>>) {
    if asked.is_none() && text.trim_start().starts_with('<') {
        let format = match xml::root_name(text).as_deref() {
            Some("graphml") => Format::GraphMl,
            Some("report" | "sum-of-products") => Format::ScramReport,
            _ => Format::Mef,
        };
        return (format, None);
    } else if asked.is_none_or(|asked| asked == Format::Dimacs) && dimacs::has_header(text) {
        return (Format::Dimacs, None);
    } else if asked.is_none() && compiled::recognises(text) {
        return (Format::Compiled, None);
    } else if asked.is_none() && gml::has_header(text) {
        return (Format::Gml, None);
    } else if let Some(format) = asked.is_none().then(|| format_of_trees(text)).flatten() {
        return (format, None);
    }
    let expected = asked.or(expects_network.then_some(Format::EdgeList));
    let header = Header::find(
        text,
        expected.filter(|format| {
            matches!(format, Format::Table | Format::CutSetTable | Format::EdgeList)
        }),
        chosen,
    );
    // A format is asked for the model, and a table may come along with that.
    if let Some(header) = header.filter(|header| {
        header.format == Format::Table || asked.is_none_or(|asked| asked == header.format)
    }) {
        return (header.format, Some(header));
    }
    let has_operator = |(line, content)| {
        tokens(content, line).take(1 << 20).map_while(Result::ok).any(|token| token.is_operator())
    };
    let format = match asked {
        Some(format) => format,
        None if likeness(text) == Likeness::Numbers => Format::Table,
        None if expects_network => Format::EdgeList,
        None if layout::has_figures(text) => Format::CutSetTable,
        // An expression has an operator on its first line or at the start of its second.
        None if content_lines(text).take(2).any(has_operator) => Format::Expression,
        None => Format::List,
    };
    (format, None)
}

fn format_of_trees(text: &str) -> Option<Format> {
    // A statement may be longer than all that is examined.
    let beginning = Some(beginning(text)).filter(|lines| !lines.is_empty());
    let beginning = beginning.unwrap_or(&text[..text.floor_char_boundary(BYTES_EXAMINED)]);
    if saphire::is_solver_file(text) {
        Some(Format::SaphireJson)
    } else if saphire::is_flat_file(beginning) {
        Some(Format::Saphire)
    } else if cafta::recognises(beginning, text) {
        Some(Format::Ftrex)
    } else if gate_text::recognises(beginning) {
        Some(Format::GateText)
    } else {
        galileo::recognises(beginning, text).then_some(Format::Galileo)
    }
}

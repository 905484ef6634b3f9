//! From XML text to a flat list of elements. Nothing outside the text is ever fetched.

mod element;

use std::borrow::Cow;

pub(crate) use element::Element;
use quick_xml::{
    Reader, XmlVersion,
    events::{BytesStart, Event},
};
use smallvec::SmallVec;
use sop_core::{Lease, Meter};
use sop_tree::support::Place;

use crate::error::{Fault, quoted};

/// The name of an element or of an attribute.
pub(crate) type Keyword = Cow<'static, str>;

/// A large model is little but these, so they take no memory of their own.
const COMMON_KEYWORDS: [&str; 6] = ["name", "basic-event", "gate", "and", "or", "event"];

fn keyword(name: &str) -> Keyword {
    let common = COMMON_KEYWORDS.into_iter().find(|&common| common == name);
    common.map_or_else(|| name.to_owned().into(), Cow::Borrowed)
}

/// An element's descendants come right after it.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) name: Keyword,
    pub(crate) attributes: SmallVec<[(Keyword, String); 1]>,
    pub(crate) text: String,
    pub(crate) place: Place,
    /// The number of nodes from this one to its last descendant.
    pub(crate) size: usize,
}

/// A node with its strings, and what the model makes of it.
pub(crate) const BYTES_PER_NODE: usize = 400;

/// Where a format lets text stand.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Text {
    InLabels,
    Anywhere,
}

/// The name of the first element, unless the text is broken before it.
pub(crate) fn root_name(text: &str) -> Option<String> {
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(start) | Event::Empty(start) => {
                return Some(start.name().into_inner().to_owned());
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// The elements of one text, whose places have `file`, and the booking of their memory.
pub(crate) fn parse(
    text: &str,
    file: u32,
    allowed: Text,
    deepest: usize,
    meter: &mut Meter,
) -> Result<(Vec<Node>, Lease), Fault> {
    let (mut reader, mut lease) = (Reader::from_str(text), meter.empty_lease());
    let (mut nodes, mut open) = (Vec::<Node>::new(), Vec::<usize>::new());
    let (mut line, mut counted) = (1, 0);
    let mut line_at = |position: u64| {
        let position = (position as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count();
        counted = position;
        line
    };
    loop {
        let line = line_at(reader.buffer_position());
        let event = reader.read_event();
        let event = event.map_err(|error| {
            Fault::at(line_at(reader.error_position()), format!("broken XML: {error}"))
        })?;
        meter.tick(8)?;
        let content = match event {
            Event::Start(ref start) | Event::Empty(ref start) => {
                if open.is_empty() && !nodes.is_empty() {
                    return Err(Fault::at(line, "there is a second root element"));
                } else if open.len() >= deepest {
                    return Err(Fault::at(
                        line,
                        format!("elements are nested more than {deepest} deep"),
                    ));
                }
                open.extend(matches!(event, Event::Start(_)).then_some(nodes.len()));
                nodes.push(node(start, Place { file, line: line as u32 })?);
                if nodes.len() % 256 == 0 {
                    lease.resize(BYTES_PER_NODE * nodes.len())?;
                }
                continue;
            }
            Event::End(_) => {
                // The parser has checked that the tags match.
                open.pop().into_iter().for_each(|start| nodes[start].size = nodes.len() - start);
                continue;
            }
            Event::Text(content) => content.xml10_content(),
            Event::CData(content) => content.xml10_content(),
            Event::GeneralRef(reference) => {
                let character = reference
                    .resolve_char_ref()
                    .map_err(|error| Fault::at(line, format!("broken XML: {error}")))?;
                let predefined =
                    || quick_xml::escape::resolve_xml_entity(&reference).map(String::from);
                let unknown =
                    || Fault::at(line, format!("the entity {} is not read", quoted(&reference)));
                character.map(String::from).or_else(predefined).ok_or_else(unknown)?.into()
            }
            Event::DocType(declaration) => {
                check_document_type(&declaration.xml10_content())
                    .map_err(|cause| Fault::at(line, cause))?;
                continue;
            }
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) => continue,
            Event::Eof => match open.last() {
                Some(&at) => {
                    return Err(Fault::at(
                        line,
                        format!(
                            "the file ends within {} of line {}",
                            tag(&nodes[at].name),
                            nodes[at].place.line
                        ),
                    ));
                }
                None if nodes.is_empty() => return Err(Fault::whole("there is no XML element")),
                None => return Ok((nodes, lease)),
            },
        };
        match open.last().map(|&at| &mut nodes[at]) {
            Some(node) if allowed == Text::Anywhere || node.name == "label" => {
                node.text.push_str(&content)
            }
            _ if content.trim_ascii().is_empty() => {}
            _ => {
                let blank_lines = content[..content.len() - content.trim_ascii_start().len()]
                    .matches('\n')
                    .count();
                return Err(Fault::at(
                    line + blank_lines,
                    format!("the text {} is not within a `<label>`", quoted(content.trim())),
                ));
            }
        }
    }
}

/// An element's name as a message shows it.
pub(crate) fn tag(name: &str) -> String {
    quoted(&format!("<{name}>"))
}

fn node(start: &BytesStart<'_>, place: Place) -> Result<Node, Fault> {
    let broken = |error: &dyn std::fmt::Display| {
        Fault::at(place.line as usize, format!("broken XML: {error}"))
    };
    let mut attributes = SmallVec::new();
    for attribute in start.attributes() {
        let attribute = attribute.map_err(|error| broken(&error))?;
        let name: &str = attribute.key.as_ref();
        let value =
            attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| broken(&error))?;
        // These speak to XML tools, and say nothing about the model.
        if !["xmlns", "xsi:", "xml:lang", "xml:space"].iter().any(|prefix| name.starts_with(prefix))
        {
            attributes.push((keyword(name), value.trim().to_owned()));
        }
    }
    let name: &str = start.name().into_inner();
    Ok(Node { name: keyword(name), attributes, text: String::new(), place, size: 1 })
}

/// A declaration could bring in other files or change what the elements say, so only a bare one passes.
fn check_document_type(declaration: &str) -> Result<(), String> {
    let words: Vec<&str> = declaration
        .split(|c: char| c.is_whitespace() || "[]<>".contains(c))
        .filter(|word| !word.is_empty())
        .collect();
    let is_outside = |word: &&str| matches!(*word, "SYSTEM" | "PUBLIC");
    match words.iter().position(|&word| word == "!ENTITY").map(|at| &words[at + 1..]) {
        Some(["%", name, rest @ ..] | [name, rest @ ..])
            if rest.first().is_some_and(is_outside) =>
        {
            Err(format!(
                "the external entity {} is never followed; name its file with the others, or use XInclude",
                quoted(name)
            ))
        }
        Some(rest) => Err(format!(
            "the entity {} is not read",
            quoted(rest.iter().find(|&&word| word != "%").unwrap_or(&""))
        )),
        None if words.iter().any(is_outside) => Err(format!(
            "the external document type {} is never followed",
            quoted(words[words.len() - 1])
        )),
        None if words.len() > 1 => Err("declarations within `<!DOCTYPE>` are not read".to_owned()),
        None => Ok(()),
    }
}

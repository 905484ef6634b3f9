//! The Graph Modelling Language: nested lists of keys and values.

use std::borrow::Cow;

use sop_core::Meter;

use super::{Facts, Listing, truth};
use crate::error::{Fault, quoted};

/// The keys that shape a network, which are known in any case.
const KEYS: [&str; 9] =
    ["graph", "node", "edge", "directed", "id", "source", "target", "label", "name"];

#[derive(PartialEq)]
enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Text(&'a str),
}

/// Each token and its line. An error is the last item.
fn tokens(mut rest: &str) -> impl Iterator<Item = Result<(Token<'_>, usize), Fault>> {
    let mut line = 1;
    std::iter::from_fn(move || {
        let before = std::mem::take(&mut rest);
        let mut text = before.trim_start();
        while text.starts_with('#') {
            text = text.split_once('\n')?.1.trim_start();
        }
        line += before[..before.len() - text.len()].matches('\n').count();
        let own = line;
        let (token, after) = match text.chars().next()? {
            '[' => (Token::Open, &text[1..]),
            ']' => (Token::Close, &text[1..]),
            '"' => {
                let Some((inner, after)) = text[1..].split_once('"') else {
                    return Some(Err(Fault::at(line, "a quote is not closed")));
                };
                line += inner.matches('\n').count();
                (Token::Text(inner), after)
            }
            _ => {
                let (word, after) = text.split_at(
                    text.find(|c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"'))
                        .unwrap_or(text.len()),
                );
                (Token::Word(word), after)
            }
        };
        rest = after;
        Some(Ok((token, own)))
    })
}

/// Whether `graph [` comes after at most a few keys and values.
pub(crate) fn has_header(text: &str) -> bool {
    let first: Vec<_> =
        tokens(text).take(10).map_while(Result::ok).map(|(token, _)| token).collect();
    first.chunks(2).any(|pair| pair == [Token::Word("graph"), Token::Open])
}

/// A node or an edge whose list is still open.
#[derive(Default)]
struct Item {
    /// A node's id, or an edge's source and target.
    ids: [Option<String>; 2],
    is_directed: Option<bool>,
    facts: Facts,
}

pub(crate) fn parse(
    text: &str,
    deepest: usize,
    listing: &mut Listing,
    meter: &mut Meter,
) -> Result<(), Fault> {
    let (mut tokens, mut path) = (tokens(text), Vec::<(&str, usize)>::new());
    let (mut item, mut is_directed, mut has_graph) = (Item::default(), None, false);
    while let Some((token, line)) = tokens.next().transpose()? {
        meter.tick(8)?;
        let key = match token {
            Token::Word(key) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
                KEYS.into_iter().find(|known| key.eq_ignore_ascii_case(known)).unwrap_or(key)
            }
            Token::Close => {
                let (closed, _) = path.pop().ok_or_else(|| Fault::at(line, "a `]` has no `[`"))?;
                if matches!(path[..], [("graph", _)]) {
                    add(closed, std::mem::take(&mut item), listing)?;
                    listing.account(meter)?;
                }
                continue;
            }
            Token::Word(found) | Token::Text(found) => {
                return Err(Fault::at(line, format!("expected a key, not {}", quoted(found))));
            }
            Token::Open => return Err(Fault::at(line, "expected a key, not `[`")),
        };
        let value = match tokens.next().transpose()? {
            Some((Token::Word(value), _)) => Cow::from(value),
            Some((Token::Text(value), _)) => {
                quick_xml::escape::unescape(value).unwrap_or(value.into())
            }
            Some((Token::Open, _)) => {
                if key == "graph" && (!path.is_empty() || std::mem::replace(&mut has_graph, true)) {
                    return Err(Fault::at(line, "there is a second graph"));
                } else if matches!(key, "node" | "edge") && !matches!(path[..], [("graph", _)]) {
                    return Err(Fault::at(
                        line,
                        format!(
                            "this `{key}` is not directly within the graph; a `]` may be missing or stray"
                        ),
                    ));
                } else if path.len() >= deepest {
                    return Err(Fault::at(
                        line,
                        format!("lists are nested more than {deepest} deep"),
                    ));
                } else if path.len() == 1 {
                    item.facts.line = line;
                }
                path.push((key, line));
                continue;
            }
            _ => return Err(Fault::at(line, format!("{} has no value", quoted(key)))),
        };
        match (&path[..], key) {
            ([("graph", _)], "directed") => is_directed = Some(truth(&value, line)?),
            ([_, ("node", _)], "id") | ([_, ("edge", _)], "source" | "target") => {
                let earlier = item.ids[usize::from(key == "target")].replace(value.into_owned());
                if earlier.is_some() {
                    return Err(Fault::at(line, format!("`{key}` is given twice")));
                }
            }
            ([_, ("node", _)], "label") | ([_, ("edge", _)], "name") => {
                item.facts.name = Some(value.into_owned())
            }
            ([_, ("node", _)], "name") if item.facts.name.is_none() => {
                item.facts.name = Some(value.into_owned())
            }
            ([_, ("edge", _)], "directed") => item.is_directed = Some(truth(&value, line)?),
            ([_, ("node" | "edge", _)], _) => item.facts.note(key, &value, line)?,
            _ => {}
        }
    }
    if let Some((key, line)) = path.last() {
        return Err(Fault::at(
            *line,
            format!("the list of {} is not closed: the file is cut short", quoted(key)),
        ));
    }
    listing.links.iter_mut().for_each(|(_, own, _)| *own = own.or(is_directed));
    listing.check_nodes()
}

fn add(
    kind: &str,
    Item { ids, is_directed, facts }: Item,
    listing: &mut Listing,
) -> Result<(), Fault> {
    match (kind, ids) {
        ("node", [Some(id), _]) => listing.nodes.push((id, facts)),
        ("edge", [Some(from), Some(to)]) => listing.links.push(([from, to], is_directed, facts)),
        ("node", _) => return Err(Fault::at(facts.line, "a node needs an `id`")),
        ("edge", _) => {
            return Err(Fault::at(facts.line, "an edge needs a `source` and a `target`"));
        }
        _ => {}
    }
    Ok(())
}

//! The sets as text, as JSON and as CSV.

use std::{
    collections::BTreeMap,
    io::{self, Write},
};

use soprel::{
    Lit, Names, Var,
    io::{cell_text, name_text},
};

use super::summary::Summary;
use crate::{arguments::CutSetArguments, model::Subject, report::JsonStream};

/// A set, with its rating if the sets are ranked.
pub(super) type Listed = (Vec<Lit>, Option<Rating>);

#[derive(Clone, Copy)]
pub(super) struct Rating {
    pub(super) probability: f64,
    /// Its part of the sum over all sets that pass the cut-offs, where that is known.
    pub(super) share: Option<f64>,
}

/// A table is quickest, but one huge index must not decide its size.
const MOST_IN_TABLE: usize = 1 << 16;
/// Most names fit in so many bytes, and a copy of a fixed length needs no call.
const SHORT: usize = 32;

/// Gives the text of a variable, which `spell` makes only once.
fn spelling<'a>(
    names: &'a Names,
    spell: impl Fn(&str) -> String + 'a,
) -> impl FnMut(Var, &mut Vec<u8>) + 'a {
    let mut short = vec![([0; SHORT], 0); names.len().min(MOST_IN_TABLE)];
    let mut others = BTreeMap::new();
    move |var, line| {
        if let Some((bytes, length @ 1..)) = short.get(var.index()) {
            line.extend_from_slice(bytes);
            return line.truncate(line.len() - SHORT + length);
        }
        let text: &String =
            others.entry(var).or_insert_with(|| spell(&names.name(var).unwrap_or_default()));
        line.extend_from_slice(text.as_bytes());
        if let Some((bytes, length)) = short.get_mut(var.index()).filter(|_| text.len() <= SHORT) {
            bytes[..text.len()].copy_from_slice(text.as_bytes());
            *length = text.len();
        }
    }
}

pub(super) fn write_text(
    summary: &Summary<'_>,
    listing: impl Iterator<Item = Listed>,
    arguments: &CutSetArguments,
    is_alone: bool,
    names: &Names,
    output: &mut impl Write,
) -> io::Result<()> {
    let (label, kind) = (summary.label, summary.kind);
    match (&summary.count, arguments.is_counting(), is_alone) {
        (Some(count), true, true) => writeln!(output, "{count}")?,
        (Some(count), true, false) => writeln!(output, "{label}: {count}")?,
        (Some(count), false, _) => writeln!(output, "# {label}: {count} {kind}")?,
        (None, ..) => writeln!(output, "# {label}: the most probable {kind}")?,
    }
    summary.loss_lines().iter().try_for_each(|line| writeln!(output, "# {line}"))?;
    for (order, count) in
        summary.by_order.iter().flatten().enumerate().filter(|(_, count)| *count != "0")
    {
        writeln!(output, "  of order {order}: {count}")?;
    }
    let (mut spell, mut line) = (spelling(names, |name| name_text(name).into_owned()), Vec::new());
    for (set, rating) in listing {
        line.clear();
        for (position, literal) in set.iter().enumerate() {
            if position > 0 {
                line.push(b' ');
            }
            if literal.is_negative() {
                line.push(b'~');
            }
            spell(literal.var(), &mut line);
        }
        output.write_all(if set.is_empty() { b"()" } else { &line })?;
        if let Some(Rating { probability, share }) = rating {
            write!(output, "  # {probability:e}")?;
            share
                .filter(|_| arguments.loss)
                .map_or(Ok(()), |share| write!(output, ", {:.3}%", 100.0 * share))?;
        }
        output.write_all(b"\n")?;
    }
    Ok(())
}

/// Leaves the result's object open.
pub(super) fn write_json(
    summary: &Summary<'_>,
    listing: impl Iterator<Item = Listed>,
    arguments: &CutSetArguments,
    names: &Names,
    json: &mut JsonStream,
    output: &mut impl Write,
) -> io::Result<()> {
    json.begin_result(summary, output)?;
    if arguments.is_counting() {
        return Ok(());
    }
    // Each text lacks its opening quote, so that a `~` can go before it.
    let mut spell = spelling(names, |name| {
        let could_mislead =
            (arguments.prime_implicants || arguments.cuts) && name.starts_with(['~', '"']);
        serde_json::Value::from(if could_mislead { name_text(name) } else { name.into() })
            .to_string()
            .split_off(1)
    });
    let (mut line, mut ratings) = (Vec::new(), Vec::new());
    output.write_all(br#","cut_sets":["#)?;
    for (number, (set, rating)) in (0_u64..).zip(listing) {
        line.clear();
        line.extend((number > 0).then_some(b',').into_iter().chain([b'[']));
        for (position, literal) in set.iter().enumerate() {
            line.extend(
                (position > 0)
                    .then_some(b',')
                    .into_iter()
                    .chain([b'"'])
                    .chain(literal.is_negative().then_some(b'~')),
            );
            spell(literal.var(), &mut line);
        }
        line.push(b']');
        output.write_all(&line)?;
        ratings.extend(rating);
    }
    output.write_all(b"]")?;
    if arguments.is_ranking() {
        let probabilities = serde_json::Value::from_iter(ratings.iter().map(|own| own.probability));
        let shares = serde_json::Value::from_iter(ratings.iter().map(|own| own.share));
        write!(output, r#","probabilities":{probabilities},"shares":{shares}"#)?;
    }
    Ok(())
}

/// The sum over all sets may not be known beside the most probable.
fn has_shares(arguments: &CutSetArguments) -> bool {
    arguments.most_probable.is_none()
}

pub(super) fn write_csv_header(
    subject: &Subject,
    arguments: &CutSetArguments,
    output: &mut impl Write,
) -> io::Result<()> {
    let heading = if subject.is_of_success() && !arguments.cuts { "path" } else { "cut set" };
    let share = if has_shares(arguments) { "share," } else { "" };
    writeln!(output, "top,rank,order,probability,{share}{heading},event probabilities,description")
}

pub(super) fn write_csv(
    summary: &Summary<'_>,
    listing: impl Iterator<Item = Listed>,
    arguments: &CutSetArguments,
    subject: &Subject,
    output: &mut impl Write,
) -> io::Result<()> {
    let (names, probabilities) = subject.variables();
    let top = cell_text(summary.label.name);
    for (rank, (set, rating)) in (1_u64..).zip(listing) {
        let joined = |text: &dyn Fn(Lit) -> String| {
            set.iter().copied().map(text).collect::<Vec<_>>().join(" * ")
        };
        let name = |literal: Lit| names.name(literal.var()).unwrap_or_default();
        let sign = |literal: Lit| if literal.is_negative() { "~" } else { "" };
        let events = if set.is_empty() {
            "()".to_owned()
        } else {
            joined(&|own| format!("{}{}", sign(own), name_text(&name(own))))
        };
        let weight = |literal: Lit| {
            probabilities
                .get(literal.var())
                .map(|own| if literal.is_negative() { !own } else { own })
        };
        let weights =
            joined(&|own| weight(own).map(|weight| weight.to_string()).unwrap_or_default());
        let label = |literal: Lit| {
            if let Subject::Tree(tree) = subject { tree.label(literal.var()) } else { None }
        };
        let has_labels = set.iter().any(|&own| label(own).is_some());
        let labels = has_labels
            .then(|| joined(&|own| label(own).map_or_else(|| name(own).into(), String::from)));
        let [probability, share] =
            [rating.map(|own| own.probability), rating.and_then(|own| own.share)]
                .map(|figure| figure.map(|figure| format!("{figure:e}")).unwrap_or_default());
        let share = if has_shares(arguments) { share + "," } else { String::new() };
        let labels = labels.as_deref().map(cell_text).unwrap_or_default();
        writeln!(
            output,
            "{top},{rank},{},{probability},{share}{},{weights},{labels}",
            set.len(),
            cell_text(&events)
        )?;
    }
    Ok(())
}

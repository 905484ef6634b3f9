//! A ranking as text, JSON and CSV.

use std::{
    collections::BTreeMap,
    io::{self, Write},
};

use serde::{Serialize, Serializer, ser::SerializeMap};
use soprel::{Probability, io::cell_text};

use crate::report::{Label, write_table};

/// A figure's key in JSON and CSV, and its heading in text. One without a heading is only in JSON.
pub(super) type Column = (&'static str, Option<&'static str>);

/// What is ranked.
pub(crate) struct Kind {
    pub(super) singular: &'static str,
    pub(super) plural: &'static str,
    pub(super) columns: &'static [Column],
}

pub(crate) struct Row {
    pub(crate) name: String,
    /// One for each column.
    pub(crate) figures: Vec<f64>,
}

pub(super) struct Ranking<'a> {
    pub(super) label: Label<'a>,
    pub(super) top: Probability,
    /// Whether the measures are of failing, where the variables say what works.
    pub(super) of_failure: bool,
    pub(super) kind: &'static Kind,
    pub(super) rows: Vec<Row>,
}

impl Kind {
    /// Of one item for each column, those that have a heading.
    fn shown<T>(&self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        self.columns.iter().zip(items).filter_map(|(column, item)| column.1.map(|_| item))
    }
}

impl Serialize for Ranking<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a> {
            #[serde(flatten)]
            label: &'a Label<'a>,
            exact: bool,
            probability: f64,
            complement: f64,
            underflow: bool,
            of_failure: bool,
            #[serde(flatten)]
            rows: BTreeMap<&'a str, Vec<Keyed<'a>>>,
        }
        let rows = self.rows.iter().map(|row| Keyed(self.kind, row)).collect();
        let fields = Fields {
            label: &self.label,
            exact: true,
            probability: self.top.value(),
            complement: self.top.complement(),
            underflow: self.top.underflows(),
            of_failure: self.of_failure,
            rows: [(self.kind.plural, rows)].into(),
        };
        fields.serialize(serializer)
    }
}

pub(crate) struct Keyed<'a>(pub(crate) &'a Kind, pub(crate) &'a Row);

impl Serialize for Keyed<'_> {
    /// JSON has no number for infinity, so that is the string `"inf"`. 0 over 0 is null.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", &self.1.name)?;
        for (&(key, _), figure) in self.0.columns.iter().zip(&self.1.figures) {
            match figure.is_infinite() {
                true => map.serialize_entry(key, &figure.to_string())?,
                false => map.serialize_entry(key, figure)?,
            }
        }
        map.end()
    }
}

fn in_text(figure: f64) -> String {
    if figure.is_nan() {
        "-".to_owned()
    } else if (0.01..1e5).contains(&figure) {
        format!("{figure:.5}")
    } else {
        format!("{figure:.4e}")
    }
}

pub(super) fn write_text(ranking: &Ranking<'_>, output: &mut dyn Write) -> io::Result<()> {
    let Ranking { label, top, kind, .. } = ranking;
    let (what, figure) = match ranking.of_failure {
        true => ("unreliability", top.complement()),
        false => ("probability", top.value()),
    };
    let remark = if top.underflows() { " (one side is above 0 but below 2.2e-308)" } else { "" };
    writeln!(output, "{label}: {what} {figure:?}{remark}")?;
    write_rows(kind, &ranking.rows, what, output)
}

/// `what` heads the probabilities.
pub(crate) fn write_rows(
    kind: &Kind,
    rows: &[Row],
    what: &str,
    output: &mut dyn Write,
) -> io::Result<()> {
    let headings = kind.columns.iter().filter_map(|column| column.1);
    let headings = headings.map(|own| if own == "probability" { what } else { own });
    let mut lines = vec![[kind.singular].into_iter().chain(headings).map(String::from).collect()];
    for Row { name, figures } in rows {
        let figures = kind.shown(figures.iter().copied()).map(in_text);
        lines.push([name.escape_debug().to_string()].into_iter().chain(figures).collect());
    }
    write_table(&lines, output)
}

pub(super) fn write_csv(
    kind: &Kind,
    rankings: &[Ranking<'_>],
    output: &mut impl Write,
) -> io::Result<()> {
    let keys: Vec<&str> = kind.shown(kind.columns.iter().map(|column| column.0)).collect();
    writeln!(output, "top,{},{}", kind.singular, keys.join(","))?;
    let cell = |figure: &f64| if figure.is_nan() { String::new() } else { format!("{figure:?}") };
    for Ranking { label, rows, .. } in rankings {
        for Row { name, figures } in rows {
            let cells: Vec<String> = kind.shown(figures).map(cell).collect();
            writeln!(
                output,
                "{},{},{}",
                cell_text(&label.to_string()),
                cell_text(name),
                cells.join(",")
            )?;
        }
    }
    Ok(())
}

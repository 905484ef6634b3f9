//! The formats of trees other than Open-PSA. Each value is worked out by hand, or from a truth table.

mod cafta;
mod flat_files;
mod foreign;
mod galileo;
mod gate_text;
mod round_trips;
mod solver_files;

use sop_core::Budget;
use sop_io::{Content, Format, ReadError, Reader, Warning};
use sop_tree::{BuildOptions, FaultTree, Model, TreeEngine};

fn finish(reader: Reader) -> Result<(Model, Vec<Warning>), ReadError> {
    match reader.finish_any()? {
        (Content::Model(model), warnings) => Ok((model, warnings)),
        (other, _) => panic!("{other:?}"),
    }
}

/// The model of some texts, named `1`, `2`, ..., with some tables over them.
fn read(texts: &[&str], tables: &[&str]) -> Result<(Model, Vec<Warning>), ReadError> {
    let mut reader = Reader::new();
    (1..).zip(texts).try_for_each(|(number, text)| reader.add_text(&format!("{number}"), text))?;
    tables.iter().try_for_each(|table| reader.override_from_text("table", table))?;
    finish(reader)
}

fn model(text: &str) -> Model {
    read(&[text], &[]).unwrap().0
}

fn strict() -> BuildOptions {
    BuildOptions::new().with_missing_probabilities_allowed(false)
}

/// Each top's name, probability and frequency.
fn solve(tree: &FaultTree) -> Vec<(String, f64, Option<f64>)> {
    let solved = TreeEngine::new().solve(tree, &Budget::new()).unwrap();
    let exact = solved.iter().map(|own| own.solution().exact().unwrap());
    tree.tops()
        .zip(exact)
        .map(|(top, exact)| (top.name().to_owned(), exact.value(), top.frequency(exact)))
        .collect()
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-12 * b.abs()
}

#[track_caller]
fn assert_results(tree: &FaultTree, expected: &[(&str, f64, Option<f64>)]) {
    let found = solve(tree);
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (a, b) in found.iter().zip(expected) {
        let have_one_frequency = is_close(a.2.unwrap_or(-1.0), b.2.unwrap_or(-1.0));
        assert!(a.0 == b.0 && is_close(a.1, b.1) && have_one_frequency, "{found:?}");
    }
}

/// The error of reading or of building.
#[track_caller]
fn assert_refused(texts: &[&str], parts: &[&str]) {
    let message = match read(texts, &[]) {
        Ok((model, _)) => model.build_with(&strict()).unwrap_err().to_string(),
        Err(error) => error.to_string(),
    };
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

fn written(model: &Model, format: Format) -> String {
    let mut text = Vec::new();
    sop_io::write_model(model, format, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

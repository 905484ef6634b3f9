//! What gave the page: the inputs, the options and the version.

use std::{
    collections::BTreeSet,
    fs::{self, File},
    io,
    path::Path,
    time::Duration,
};

use sha2::{Digest, Sha256};
use soprel::tree::Model;

use super::text::{self, visible};
use crate::{
    arguments::ReportArguments, failure::Failure, input::ModelArguments, model::is_standard_input,
};

pub(super) struct Provenance {
    pub(super) title: String,
    pub(super) label: Option<String>,
    /// What changes the meaning of every result.
    pub(super) conditions: Vec<String>,
    pub(super) version: &'static str,
    pub(super) command: String,
    pub(super) settings: Vec<(&'static str, String)>,
    pub(super) inputs: Vec<Input>,
}

pub(super) struct Input {
    pub(super) name: String,
    /// Its bytes and its SHA-256, if it is a plain file.
    pub(super) digest: Option<(u64, String)>,
}

/// Those that the command names, and then those that they lead to.
fn inputs<'a>(arguments: &'a ReportArguments, model: Option<&'a Model>) -> Vec<&'a Path> {
    let others =
        model.into_iter().flat_map(Model::files).map(Path::new).filter(|path| path.is_file());
    let mut seen = BTreeSet::new();
    arguments.model.paths().chain(others).filter(|&path| seen.insert(path)).collect()
}

pub(super) fn refuse_overwriting(
    arguments: &ReportArguments,
    model: Option<&Model>,
) -> Result<(), Failure> {
    let Ok(output) = fs::canonicalize(&arguments.output) else { return Ok(()) };
    if inputs(arguments, model)
        .iter()
        .any(|input| fs::canonicalize(input).is_ok_and(|own| own == output))
    {
        return Err(Failure::Usage("the page would replace one of its inputs"));
    }
    Ok(())
}

impl Provenance {
    pub(super) fn new(
        arguments: &ReportArguments,
        model: Option<&Model>,
        hours: f64,
        time_limit: Duration,
    ) -> Self {
        let first = arguments.model.files[0].file_name().map(|name| name.to_string_lossy());
        let words = std::env::args_os().skip(1).map(|word| quoted(&word.to_string_lossy()));
        Self {
            title: visible(model.and_then(Model::name).or(first.as_deref()).unwrap_or_default()),
            label: model.and_then(Model::label).map(text::label),
            conditions: conditions(&arguments.model),
            version: env!("CARGO_PKG_VERSION"),
            command: visible(&words.fold("soprel".to_owned(), |line, word| line + " " + &word)),
            settings: vec![
                ("Mission time", format!("{hours} hours")),
                ("Time limit", format!("{} s", time_limit.as_secs_f64())),
            ],
            inputs: inputs(arguments, model).into_iter().map(Input::new).collect(),
        }
    }
}

fn conditions(arguments: &ModelArguments) -> Vec<String> {
    let lists = [
        ("Only", &arguments.top[..]),
        ("Given", &arguments.given),
        ("Phase", arguments.phase.as_slice()),
        ("Sources", &arguments.sources),
        ("Terminals", &arguments.terminals),
    ];
    let set = lists.into_iter().filter(|(_, names)| !names.is_empty());
    set.map(|(what, names)| visible(&format!("{what}: {}", names.join(", ")))).collect()
}

impl Input {
    fn new(path: &Path) -> Self {
        if is_standard_input(path) {
            return Self { name: "standard input".to_owned(), digest: None };
        }
        // A pipe has been read already.
        let digest = path.is_file().then(|| digest(path).ok()).flatten();
        Self { name: visible(&path.to_string_lossy()), digest }
    }
}

fn digest(path: &Path) -> io::Result<(u64, String)> {
    let mut hash = Sha256::new();
    let bytes = io::copy(&mut File::open(path)?, &mut hash)?;
    Ok((bytes, format!("{:x}", hash.finalize())))
}

/// As a POSIX shell takes it.
fn quoted(word: &str) -> String {
    let is_plain = |own: char| own.is_alphanumeric() || "-_./,:=+@%".contains(own);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

//! The formats that are not read, but can be told, so that the error says what to export instead.

use std::path::Path;

use crate::error::Fault;

const RISK_SPECTRUM: &str = "this seems to be a RiskSpectrum model, which soprel does not read; export it as Open-PSA XML, or its cut sets and basic events as tables";
const OPEN_FTA: &str = "this seems to be an OpenFTA file, which soprel does not read; convert it to Open-PSA XML, write it as gate text, or give its minimal cut sets as a list";
const CAFTA: &str = "this seems to be one of CAFTA's binary files, which soprel does not read; export the tree as an FTREX flat file (.ftp), and the events or the cut sets as CSV";
const SAPHIRE: &str = "this seems to be a SAPHIRE archive, which soprel does not read; extract the project as MAR-D flat files, and give the .MARD file";
const S2ML: &str = "this seems to be XFTA's S2ML+SBE, which soprel does not read; have XFTA write it as Open-PSA XML";
const ACCESS: &str = "this is an Access database, as CAFTA (.rr) and RiskSpectrum keep; export the tree as an FTREX flat file (.ftp) or as Open-PSA XML, and the events as CSV";
const COMPOUND: &str = "this is a binary document, such as a CAFTA tree (.caf) or a spreadsheet; export a tree as an FTREX flat file (.ftp), and a table as CSV";
const ZIP: &str = "this is a ZIP archive, such as a spreadsheet or a SAPHIRE project; save a table as CSV, and extract a project as MAR-D flat files";

/// By the first bytes of a binary file.
pub(crate) fn by_signature(bytes: &[u8]) -> Option<Fault> {
    let is_database = |mark: &[u8]| bytes.get(4..).is_some_and(|rest| rest.starts_with(mark));
    Some(Fault::whole(match bytes {
        [0, ..] if is_database(b"Standard Jet DB") || is_database(b"Standard ACE DB") => ACCESS,
        [0xD0, 0xCF, 0x11, 0xE0, ..] => COMPOUND,
        [b'P', b'K', 3, 4, ..] => ZIP,
        _ => return None,
    }))
}

/// By the start of a text that would otherwise pass for products.
pub(crate) fn by_content(beginning: &str) -> Option<Fault> {
    let lines = || beginning.lines().map(str::trim);
    let names_database =
        lines().next().is_some_and(|first| first.to_ascii_lowercase().ends_with(".ped"));
    let declares = |line: &str| {
        ["gate ", "basic-event "].iter().any(|word| line.starts_with(word)) && line.contains('=')
    };
    if names_database || lines().nth(1).is_some_and(|second| second.starts_with("S NULL ")) {
        Some(Fault::whole(OPEN_FTA))
    } else {
        (beginning.contains('=') && lines().any(declares)).then(|| Fault::whole(S2ML))
    }
}

fn extension(path: Option<&Path>) -> Option<String> {
    Some(path?.extension()?.to_str()?.to_ascii_lowercase())
}

/// By the name of a text that would otherwise pass for products, where no list has such a name.
pub(crate) fn by_certain_name(path: Option<&Path>) -> Option<Fault> {
    match &*extension(path)? {
        "rsa" => Some(Fault::whole(RISK_SPECTRUM)),
        "ped" => Some(Fault::whole(OPEN_FTA)),
        _ => None,
    }
}

/// By the name of a file that is no text.
pub(crate) fn by_binary_name(path: Option<&Path>) -> Option<Fault> {
    match &*extension(path)? {
        "caf" | "rr" | "eta" | "cut" | "raw" => Some(Fault::whole(CAFTA)),
        "rpp" | "rsp" | "rsa" => Some(Fault::whole(RISK_SPECTRUM)),
        "sra" => Some(Fault::whole(SAPHIRE)),
        _ => None,
    }
}

/// Adds to the fault of a text that could not be read.
pub(crate) fn with_mention(fault: Fault, beginning: &str) -> Fault {
    let lower = beginning.to_ascii_lowercase();
    if lower.contains("riskspectrum") || lower.contains("risk spectrum") {
        fault.with_hint(RISK_SPECTRUM)
    } else {
        fault
    }
}

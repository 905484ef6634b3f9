//! What the command and the Python package share. It is not a stable interface.

mod machine;
mod subject;

pub use machine::default_memory_limit;
pub use subject::{Need, Subject, connect};

pub use crate::{
    analysis::{mean, quantile, standard_deviation},
    problem::ResultName,
};

/// The format that the name of a file to be written stands for.
#[cfg(feature = "formats")]
pub fn format_of(path: &std::path::Path) -> Option<sop_io::Format> {
    use sop_io::Format;
    Some(match path.extension()?.to_ascii_lowercase().to_str()? {
        "dnf" => Format::Dimacs,
        "txt" => Format::List,
        "csv" => Format::Table,
        "xml" | "opsa" => Format::Mef,
        "ftp" => Format::Ftrex,
        "gates" => Format::GateText,
        "gml" => Format::Gml,
        "graphml" => Format::GraphMl,
        "dot" | "gv" => Format::Dot,
        _ => return None,
    })
}

//! SAPHIRE's files: the flat files of MAR-D, and the JSON that goes to its solver and comes back.

mod event_table;
mod event_trees;
mod flat_files;
mod folder;
mod json;
mod kinds;
mod logic;
mod project;
mod records;
mod sequences;
mod solver_events;
mod solver_files;
mod solver_input;
mod solver_results;
mod solver_schema;

pub(crate) use event_table::{event_table, is_event_table};
pub(crate) use flat_files::read_flat_files;
pub(crate) use kinds::is_flat_file;
pub(crate) use project::Project;
pub(crate) use solver_files::{is_solver_file, read_solver_file};

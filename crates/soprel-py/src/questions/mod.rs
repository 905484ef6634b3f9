//! The questions. Each struct here becomes a dictionary with its fields.

pub(crate) mod importance;
pub(crate) mod networks;
pub(crate) mod probability;
pub(crate) mod samples;
pub(crate) mod sets;
pub(crate) mod time;

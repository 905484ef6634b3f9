//! What the formats of trees have in common.

pub(crate) mod draft;
pub(crate) mod implied;
pub(crate) mod laws;
pub(crate) mod overrides;
pub(crate) mod scanner;
mod undefined;

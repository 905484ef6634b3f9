//! Gate text: a statement for each gate and each value, as in `top := a & ~b` and `p(a) = 0.01`.

mod formulas;
mod names;
mod statements;
mod write;

pub(crate) use statements::{read, recognises};
pub(crate) use write::write;

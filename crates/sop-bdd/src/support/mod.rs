//! What soprel's other crates need from this crate. It is not a stable interface.

#[allow(missing_debug_implementations)]
mod attempt;
mod construction;
mod enclosure;
mod family;

pub use attempt::{Attempt, Finished};
pub use construction::{Construction, Diagrams, Operand, Program};
pub use enclosure::Enclosure;
pub use family::{Family, Split};

pub use crate::kernel::Minimality;

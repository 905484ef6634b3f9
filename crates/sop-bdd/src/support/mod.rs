//! What soprel's compilers of trees and networks need from this crate. It is not a stable interface.

mod construction;
mod family;

pub use construction::{Construction, Diagrams, Operand};
pub use family::{Family, Split};

pub use crate::kernel::Minimality;

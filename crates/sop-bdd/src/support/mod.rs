//! BDDs as the other crates build them, without a manager. It is not a stable interface.
//!
//! | from | exactly | bounds |
//! |---|---|---|
//! | a formula | [`orders`] gives tasks, and those a [`Diagram`] | |
//! | a [`Program`] of conjunctions | a [`Construction`] gives [`Diagrams`], and those a [`Family`] of sets | an [`Enclosure`] |
//!
//! Under an [`Allowance`], a [`SetStore`] builds families of sets without any BDD.
//!
//! All work can be paused and taken up again, after a stop too.

mod allowance;
mod construction;
mod deferred;
mod enclosure;
mod family;
mod flows;
mod program;

pub use allowance::Allowance;
pub use construction::{Construction, Diagrams};
pub use enclosure::Enclosure;
pub use family::{Family, Split};
pub use flows::Flowing;
pub use program::{Operand, Program};
use sop_core::{Dnf, schedule::Share};

use crate::{Order, in_order, tuning::Tuning};
pub use crate::{
    build::Diagram,
    factorize::{fold_factorized, has_structure},
    in_order::InOrder,
    kernel::{Extraction, Minimality, SetStore, Sets},
};

/// The rival orders for a formula that has no contradictory product, each with its share and its delay.
pub fn orders(dnf: &Dnf) -> impl Iterator<Item = (InOrder<'_>, Share, u64)> {
    in_order::tasks(dnf, Order::Auto, true, Tuning::default())
}

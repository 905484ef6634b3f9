//! Fault trees and event trees: exact probabilities without listing cut sets, and the minimal cut
//! sets on demand.
//!
//! A [`Model`] holds definitions by name. Building it checks them and gives a [`FaultTree`], which a
//! [`TreeEngine`] solves.
//!
//! ```
//! use sop_core::Budget;
//! use sop_tree::{Logic, Model, TreeEngine};
//!
//! let mut model = Model::new();
//! model.add_gate("no-cooling", Logic::or(["power", "pumps"]));
//! model.add_gate("pumps", Logic::at_least(2, ["a", "b", "c"]));
//! for (name, probability) in [("power", 0.5), ("a", 0.25), ("b", 0.25), ("c", 0.25)] {
//!     model.add_basic_event(name, probability);
//! }
//! let (tree, budget) = (model.build()?, Budget::new());
//!
//! let results = TreeEngine::new().solve(&tree, &budget)?;
//! assert_eq!(results[0].solution().exact()?.value(), 0.578125);
//! let cut_sets = TreeEngine::new().minimal_cut_sets(tree.top("no-cooling")?, &budget)?;
//! assert_eq!(cut_sets.iter().count(), 4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The `big-numbers` feature adds exact counts of cut sets.

mod build;
mod engine;
mod error;
mod evidence;
mod model;
mod order;
mod outcome;
mod substitution;
mod summand;
mod top;
mod tree;
mod trials;

pub use build::BuildOptions;
pub use engine::{TreeEngine, TreeSolution};
pub use error::ModelError;
pub use model::{
    Branch, CommonCause, Connective, Direction, Entry, Expression, ExpressionNode, Instruction,
    Kind, Logic, LogicNode, Model, NewValue, Operation, Step, StepNode, Uses,
};
use sop_gates::graph;
#[doc(inline)]
pub use sop_gates::{Method, Numbering, Order, Rewriting};
pub use top::Top;
pub use tree::FaultTree;

/// What soprel's parsers make a model of, and what its facade needs of a tree. It is not a stable interface.
#[doc(hidden)]
pub mod support {
    pub use crate::{
        build::{Change, Number, Parameter, Sampler, Timeline},
        model::{
            Body, Cause, Connective, Container, Definition, Direction, EventKind, EventTree,
            Extent, LogicItem, Mention, NewValue, Notes, Phase, Place, Placed, Position, Prefix,
            Sources, Step, ValueItem,
        },
        summand::Summand,
        top::Quotient,
    };
}

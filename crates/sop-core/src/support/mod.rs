//! What soprel's crates share, in parts that each have one job. None is a stable interface.

pub mod bounds;
pub mod collections;
pub mod double;
pub mod exclusion;
pub mod hashing;
pub mod names;
pub mod number;
pub mod pages;
pub mod periodic_test;
pub mod precise;
pub mod simplify;
pub mod threads;
pub mod vectors;

//! The native part of the Python package. It takes and gives plain values; `python/soprel` makes them an interface.

mod building;
mod circuits;
mod errors;
mod files;
mod model;
mod options;
mod pickling;
mod questions;
mod terms;
mod watching;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        building::{define, empty_tree, formula, network, with_probabilities},
        circuits::{compile, evaluate},
        files::{read, write},
        model::Model,
        pickling::{dump, load},
        questions::{
            importance::{group_importance, importance, parameter_importance},
            networks::{polynomial, reach},
            probability::{
                bounds, compare, estimate, fraction, probabilities, probability, tops, variables,
            },
            samples::{moments, quantile, totals, uncertainty},
            sets::{count_cut_sets, cut_sets},
            time::{mission, over_time},
        },
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

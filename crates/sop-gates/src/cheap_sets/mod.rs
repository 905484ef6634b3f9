//! The two methods for the minimal cut sets within an allowance of cost.

mod by_diagram;
mod by_gates;
#[cfg(test)]
mod tests;

pub(crate) use by_diagram::FromDiagram;
pub(crate) use by_gates::GateByGate;

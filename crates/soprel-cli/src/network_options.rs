//! The options for solving a network. The doc comments are the help text.

use clap::{Args, ValueEnum};
use soprel::{NetworkEngine, net::LinkOrder};

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "With --engine frontier")]
pub(crate) struct NetworkOptions {
    /// The order of the links [default: searched]
    #[arg(long, value_enum, value_name = "ORDER")]
    frontier_order: Option<Order>,
    /// Do not reduce the network, or split it at its cut vertices
    #[arg(long)]
    frontier_no_reduce: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Order {
    Searched,
    Reversed,
    Input,
}

impl NetworkOptions {
    pub(crate) fn applied_to(&self, engine: NetworkEngine) -> NetworkEngine {
        engine.with_reductions(!self.frontier_no_reduce).with_order(match self.frontier_order {
            None | Some(Order::Searched) => LinkOrder::Searched,
            Some(Order::Reversed) => LinkOrder::Reversed,
            Some(Order::Input) => LinkOrder::Input,
        })
    }
}

//! The unreliability of a small backbone, between two cities and among all.

use soprel::{Budget, NetworkEngine, io};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut network = io::parse_network(include_str!("models/backbone.csv"))?;
    network.set_node_probability("Frankfurt", 0.9999)?;
    let (engine, budget) = (NetworkEngine::new(), Budget::new());

    network.set_terminals(["London", "Vienna"])?;
    let apart = engine.solve(&network, &budget)?.exact()?.complement();
    println!("London and Vienna are apart with probability {apart:.3e}, most simply by");
    for cut in &network.minimal_cuts(&budget)?.up_to_order(2, &budget)? {
        println!("  {}", io::product_text(&cut, network.names()));
    }

    network.set_all_terminals();
    println!(
        "some city is cut off: {:.3e}",
        engine.solve(&network, &budget)?.exact()?.complement()
    );
    Ok(())
}

//! A fault tree's exact probability, and its three likeliest minimal cut sets.

use soprel::{Budget, TreeEngine, io};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let tree = io::parse_model(include_str!("models/cooling.xml"))?.build()?;
    let (top, engine, budget) = (tree.top("no-cooling")?, TreeEngine::new(), Budget::new());
    println!("{}: {:e}", top.name(), engine.solve_top(top, &budget)?.solution().exact()?);

    let cut_sets = engine.minimal_cut_sets(top, &budget)?;
    println!("{} minimal cut sets, led by", cut_sets.count(&budget)?);
    for found in cut_sets.most_probable(tree.probabilities(), &budget)?.take(3) {
        let (set, probability) = found?;
        println!("  {probability:.2e}  {}", io::product_text(&set, tree.names()));
    }
    Ok(())
}

//! A fault tree's exact probability, its likeliest cut sets, and its most important events.

use soprel::{Budget, TreeEngine, io};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let tree = io::parse_model(include_str!("models/cooling.xml"))?.build()?;
    let (top, budget) = (tree.top("no-cooling")?, Budget::new());
    println!("{}: {:e}", top.name(), soprel::probability(top)?);

    let cut_sets = TreeEngine::new().minimal_cut_sets(top, &budget)?;
    println!("{} minimal cut sets, led by", cut_sets.count(&budget)?);
    for found in cut_sets.most_probable(tree.probabilities(), &budget)?.take(3) {
        let (set, probability) = found?;
        println!("  {probability:.2e}  {}", io::product_text(&set, tree.names()));
    }

    let mut events = soprel::importance(top, &budget)?;
    events.sort_by(|a, b| b.fussell_vesely().total_cmp(&a.fussell_vesely()));
    println!("Fussell-Vesely importance and risk achievement worth");
    for event in events.iter().take(3) {
        let name = tree.names().name(event.var()).unwrap_or_default();
        println!("  {:.3}  {:8.1}  {name}", event.fussell_vesely(), event.risk_achievement_worth());
    }
    Ok(())
}

//! Compiles a formula once, asks it two questions, and draws it:
//! `cargo run --example diagram | dot -Tsvg > bridge.svg`.

use soprel::{BddEngine, Budget};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let formula = soprel::io::parse(include_str!("models/bridge.dnf"))?;
    let engine = BddEngine::new().with_sifting(true);
    let (mut manager, connected) = engine.compile(formula.dnf(), &Budget::new())?;
    eprintln!("{} of the 32 states connect", manager.model_count(&connected)?);

    let middle = formula.names().find("3").ok_or("the bridge has a link 3")?;
    let without_middle = manager.restrict(&connected, &[middle.negative()])?;
    let reliability = manager.probability(&without_middle, formula.probabilities())?;
    eprintln!("reliability without the middle link: {reliability:.4}");

    print!("{}", manager.to_dot(&connected, formula.names())?);
    Ok(())
}

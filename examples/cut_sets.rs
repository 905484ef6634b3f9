//! The exact probability of a file of cut sets: `cargo run --example cut_sets [FILE]`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bundled = concat!(env!("CARGO_MANIFEST_DIR"), "/models/bridge.dnf");
    let path = std::env::args().nth(1).unwrap_or(bundled.to_owned());
    let formula = soprel::io::read(path)?;
    let probability = soprel::probability(&formula)?;
    println!("{} products, probability {:e}", formula.dnf().len(), probability.value());
    Ok(())
}

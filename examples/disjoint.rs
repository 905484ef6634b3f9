//! The bridge network as a sum of disjoint products, and as an independent-disjoint analysis.

use soprel::{Budget, IdaEngine, Probabilities, SdpEngine};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (bridge, budget) = (soprel::io::parse("a*d + b*e + a*c*e + b*c*d")?, Budget::new());
    let sum = SdpEngine::soda().disjoint_sum(bridge.dnf(), &budget)?;
    println!("SODA: {}", sum.display(bridge.names()));
    let circuit = IdaEngine::new().compile(bridge.dnf(), &budget)?;
    println!("IDA:  {}", circuit.to_expression(bridge.names(), &budget)?);

    for link in ["0.9", "0.99", "0.999999999"] {
        let reliability = circuit.probability(&Probabilities::uniform(link.parse()?))?;
        println!("links at {link}: fails with {:e}", reliability.complement());
    }
    Ok(())
}

//! BDD sizes beside Tables 2 and 4 of Rauzy, Châtelet, Dutuit and Bérenguer, as a Markdown table.
//!
//! The arguments are the paper's lists, each in a file named as below. It fails if a sifted BDD is
//! larger than the printed one.

use std::{error::Error, path::PathBuf};

use soprel::{BddEngine, Budget, bdd::Order};

#[rustfmt::skip]
const PRINTED: [(&str, usize); 28] = [
    ("baobab1", 18786), ("baobab2", 204), ("baobab3", 10169), ("chinese", 67), ("das9201", 696),
    ("das9202", 353), ("das9205", 272), ("das9208", 11490), ("edf9205", 935), ("edfpa15r", 11310),
    ("ftr10", 302), ("isp9603", 4331), ("isp9605", 401), ("isp9606", 346), ("jbd9601", 342_190),
    ("grid-2x11", 7704), ("grid-2x12", 15810), ("grid-2x13", 31845),
    ("rescom-4x5", 934), ("rescom-5x4", 7992), ("rescom-5x5", 7082),
    ("taxi-3x8", 1296), ("taxi-3x9", 300), ("taxi-3x10", 1936), ("taxi-3x11", 410),
    ("taxi-4x5", 4239), ("taxi-4x6", 1698), ("taxi-4x7", 2061),
];

fn main() -> Result<(), Box<dyn Error>> {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    println!("| list | printed | paper's order | default | sifted | simplified |");
    println!("|---|--:|--:|--:|--:|--:|");
    for (name, printed) in PRINTED {
        let path = paths.iter().find(|path| path.file_stem().is_some_and(|stem| stem == name));
        let formula = soprel::io::read(path.ok_or(format!("no file is named {name}"))?)?;
        let size = |engine: BddEngine| {
            let (mut manager, bdd) = engine.compile(formula.dnf(), &Budget::new())?;
            manager.size(&bdd)
        };
        let published = size(BddEngine::new().with_order(Order::Paper).with_simplification(false))?;
        let default = size(BddEngine::new())?;
        let sifted = size(BddEngine::new().with_sifting(true))?;
        let simplified = formula.solve(&BddEngine::new(), &Budget::new())?.size();
        println!("| {name} | {printed} | {published} | {default} | {sifted} | {simplified} |");
        if sifted > printed {
            return Err(format!("{name}: the sifted BDD is larger than the printed one").into());
        }
    }
    Ok(())
}

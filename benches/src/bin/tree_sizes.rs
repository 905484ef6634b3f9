//! The published pivotal methods beside Tables 2, 4 and 6 of Rauzy, Châtelet, Dutuit and Bérenguer,
//! as a Markdown table. The arguments are files named as below; any of them may be left out.

use std::{error::Error, path::PathBuf, time::Instant};

use soprel::{Budget, EsopEngine, esop::Method};

/// Where the paper has two random formulas of a size, this is the first.
#[rustfmt::skip]
const PRINTED: [(&str, u64); 35] = [
    ("baobab2", 66_486), ("chinese", 2341), ("das9201", 8_271_107), ("das9202", 350_890),
    ("das9205", 17_973), ("das9208", 311_538), ("edf9205", 3_417_097), ("edfpa15r", 8_232_340),
    ("ftr10", 238_995), ("isp9603", 32_388_182), ("isp9605", 104_586), ("isp9606", 8_083_369),
    ("grid-2x11", 37_861), ("grid-2x12", 98_840), ("grid-2x13", 258_019),
    ("rescom-4x5", 70_892), ("rescom-5x4", 120_608), ("rescom-5x5", 3_585_841),
    ("taxi-3x8", 39_130), ("taxi-3x9", 203_465), ("taxi-3x10", 559_062), ("taxi-3x11", 2_896_349),
    ("taxi-4x5", 34_423), ("taxi-4x6", 532_884), ("taxi-4x7", 5_417_036),
    ("fl-20-1000-5", 26_834), ("fl-25-1000-4", 56_509), ("fl-25-1000-5", 253_187),
    ("fl-30-1200-3", 15_804), ("fl-30-1200-4", 344_540), ("fl-30-1200-5", 2_346_268),
    ("fl-35-1400-3", 51_531), ("fl-35-1400-4", 2_076_400), ("fl-40-1200-3", 271_878),
    ("fl-45-900-3", 2_101_086),
];

fn main() -> Result<(), Box<dyn Error>> {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    println!("| formula | printed | sparse matrix | bit matrix | sparse, s | bits, s | tuned, s |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let one_thread = Budget::new().with_threads(std::num::NonZeroUsize::MIN);
    for (name, printed) in PRINTED {
        let is_named = |path: &&PathBuf| path.file_stem().is_some_and(|stem| stem == name);
        let Some(path) = paths.iter().find(is_named) else { continue };
        let formula = soprel::io::read(path)?;
        let run = |method| -> Result<_, soprel::Error> {
            let started = Instant::now();
            let solution = formula.solve(&EsopEngine::new().with_method(method), &one_thread)?;
            Ok((solution.size(), started.elapsed().as_secs_f64(), solution.exact()?.value()))
        };
        let (sparse, bits, tuned) =
            (run(Method::SparseMatrix)?, run(Method::BitMatrix)?, run(Method::Tuned)?);
        if [bits.2, tuned.2].iter().any(|value| (value - sparse.2).abs() > 1e-12 * sparse.2) {
            return Err(format!("{name}: the methods disagree").into());
        }
        println!(
            "| {name} | {printed} | {} | {} | {:.3} | {:.3} | {:.4} |",
            sparse.0, bits.0, sparse.1, bits.1, tuned.1
        );
    }
    Ok(())
}

//! The experiment of Rauzy's DFLM paper, as a Markdown table: how much the BDD of a tree depends on
//! the order in which the arguments of its gates are written.
//!
//! `shuffles COUNT FILE...` tries so many writings of each tree. Sizes are multiples of the smallest
//! that pure DFLM reached. A `>` means that some writing was given up.

use std::{error::Error, path::PathBuf, time::Instant};

use soprel::{
    Budget, TreeEngine,
    tree::{FaultTree, Numbering, Order},
};

const MOST_WORK: u64 = 20_000_000;

/// The final size and the nodes made for each writing; `None` where it took too long.
fn sizes(writings: &[FaultTree], order: Order) -> Result<Vec<Option<[f64; 2]>>, soprel::Error> {
    let (engine, budget) = (
        TreeEngine::new()
            .with_method(soprel::tree::Method::Bdd)
            .without_rewriting()
            .with_order(order),
        Budget::new().with_work_limit(MOST_WORK),
    );
    let measure = |tree| {
        let top = engine.solve(tree, &budget)?.swap_remove(0);
        Ok(top
            .solution()
            .exact()
            .is_ok()
            .then(|| [top.solution().size() as f64, top.nodes_made() as f64]))
    };
    writings.iter().map(measure).collect()
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, 0.0), |(least, most), value| (least.min(value), most.max(value)))
}

fn correlation(pairs: &[[f64; 2]]) -> f64 {
    let mean =
        |of: &dyn Fn(&[f64; 2]) -> f64| pairs.iter().map(of).sum::<f64>() / pairs.len() as f64;
    let [x, y] = [0, 1].map(|side| mean(&|pair| pair[side]));
    mean(&|p| (p[0] - x) * (p[1] - y))
        / (mean(&|p| (p[0] - x).powi(2)) * mean(&|p| (p[1] - y).powi(2))).sqrt()
}

/// The best of a few runs of the default, so that the machine's noise is not taken for the tree's.
fn default_seconds(tree: &FaultTree) -> Result<f64, soprel::Error> {
    let once = |_| {
        let started = Instant::now();
        TreeEngine::new().solve(tree, &Budget::new()).map(|_| started.elapsed().as_secs_f64())
    };
    (0..3).map(once).try_fold(f64::INFINITY, |best, seconds| Ok(best.min(seconds?)))
}

fn row(writings: &[FaultTree]) -> Result<Vec<String>, soprel::Error> {
    let pure = sizes(writings, Order::AsWritten)?;
    let least = [0, 1].map(|kind| range(pure.iter().flatten().map(|sizes| sizes[kind])).0);
    let spread = |all: &[Option<[f64; 2]>], kind: usize| {
        let (low, high) = range(all.iter().flatten().map(|sizes| sizes[kind] / least[kind]));
        if low.is_finite() && high > 0.0 {
            format!("{low:.1} to {}{high:.1}", if all.contains(&None) { ">" } else { "" })
        } else {
            "-".into()
        }
    };
    let mut cells = vec![format!("{:.0}", least[0]), spread(&pure, 0), spread(&pure, 1)];
    for order in [Order::DecreasingDownwardSums, Order::DecreasingUpwardSums] {
        cells.push(spread(&sizes(writings, order)?, 0));
    }
    for numbering in [Numbering::AsSoonAsPossible, Numbering::MeanOfInputs] {
        let mut pairs = Vec::new();
        for (tree, sizes) in writings.iter().zip(&pure) {
            for (top, [size, _]) in tree.tops().zip(sizes) {
                pairs.push([*size, top.graph_width(Order::AsWritten, numbering, &Budget::new())?]);
            }
        }
        cells.push(format!("{:.2}", correlation(&pairs)));
    }
    let (fastest, slowest) =
        range(writings.iter().map(default_seconds).collect::<Result<Vec<_>, _>>()?.into_iter());
    cells.push(format!("{:.2}", slowest / fastest));
    Ok(cells)
}

fn main() -> Result<(), Box<dyn Error>> {
    let count: u64 = std::env::args()
        .nth(1)
        .and_then(|text| text.parse().ok())
        .ok_or("usage: shuffles COUNT FILE...")?;
    println!(
        "| tree | smallest BDD | DFLM | DFLM, nodes made | DDS | DUS | correlation with ASAP width | with MI width | default, slowest over fastest |"
    );
    println!("|---|{}", "--:|".repeat(8));
    for path in std::env::args_os().skip(2).map(PathBuf::from) {
        let tree = soprel::io::read_model(&path)?.build()?;
        let writings: Vec<FaultTree> = (0..count).map(|seed| tree.shuffled(seed)).collect();
        println!(
            "| {} | {} |",
            path.file_stem().unwrap_or_default().display(),
            row(&writings)?.join(" | ")
        );
    }
    Ok(())
}

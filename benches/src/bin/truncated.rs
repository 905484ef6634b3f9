//! Lists of the cut sets above a cut-off: the exact value, bounds and the estimate, beside the figures that
//! practitioners use and a plain Karp-Luby program.
//!
//! Arguments are lists, or `TREE.xml:PROBABILITIES.csv:CUTOFF` for one that is made here.

use std::time::{Duration, Instant};

use soprel::{Budget, EstimateOptions, Formula, Lit, Probability, approximation, io};
use soprel_benches::stem;

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

const TIME_LIMIT: Duration = Duration::from_secs(10);
const ERROR: f64 = 0.01;
const RISK: f64 = 0.01;
/// The plain program is timed for this long, and its time for all trials is worked out from that.
const PLAIN_SECONDS: f64 = 1.0;

fn load(argument: &str) -> Fallible<(String, Formula)> {
    let [tree, table, cutoff] = argument.split(':').collect::<Vec<_>>()[..] else {
        return Ok((stem(argument), io::read(argument)?));
    };
    let mut reader = io::Reader::new();
    reader.add_file(tree)?;
    reader.override_from_file(table)?;
    let (io::Content::Model(model), _) = reader.finish_any()? else {
        return Err("expected a tree".into());
    };
    let (built, budget) = (model.build()?, &Budget::new());
    let top = built.tops().next().ok_or("the tree has no top")?;
    let sets = soprel::cut_sets(top, budget)?.down_to_probability(
        cutoff.parse::<Probability>()?,
        built.probabilities(),
        budget,
    )?;
    let formula = Formula::from_parts(
        sets.to_dnf(usize::MAX, budget)?,
        built.names().clone(),
        built.probabilities().clone(),
    )?;
    Ok((format!("{}-{cutoff}", stem(tree)), formula))
}

fn timed<T>(task: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (task(), started.elapsed().as_secs_f64())
}

/// The seconds that Karp and Luby's method takes on one thread, with the likeliest products first and the stopping
/// rule of Dagum, Karp, Luby and Ross.
fn plain_karp_luby(formula: &Formula) -> Fallible<f64> {
    let chances: Vec<f64> = formula
        .probabilities()
        .to_vec(formula.dnf().var_count())?
        .into_iter()
        .map(f64::from)
        .collect();
    let chance = |literal: &Lit| {
        (f64::from(u8::from(literal.is_negative())) - chances[literal.var().index()]).abs()
    };
    let mut products: Vec<(f64, &[Lit])> = formula
        .dnf()
        .products()
        .map(|product| (product.iter().map(chance).product(), product))
        .collect();
    products.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut total = 0.0;
    let sums: Vec<f64> = products
        .iter()
        .map(|&(likelihood, _)| {
            total += likelihood;
            total
        })
        .collect();
    let mut state = 1_u64;
    let mut uniform = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    };
    let needed =
        1.0 + (1.0 + ERROR) * 4.0 * (1_f64.exp() - 2.0) * (2.0 / RISK).ln() / ERROR.powi(2);
    let (started, mut hits, mut values) = (Instant::now(), 0.0, vec![false; chances.len()]);
    while hits < needed && started.elapsed().as_secs_f64() < PLAIN_SECONDS {
        let point = uniform() * total;
        let pick = sums[..sums.len() - 1].partition_point(|&sum| sum <= point);
        values.iter_mut().zip(&chances).for_each(|(value, &chance)| *value = uniform() < chance);
        products[pick]
            .1
            .iter()
            .for_each(|literal| values[literal.var().index()] = !literal.is_negative());
        let holds = |product: &[Lit]| {
            product.iter().all(|literal| values[literal.var().index()] != literal.is_negative())
        };
        hits += f64::from(u8::from(!products[..pick].iter().any(|&(_, product)| holds(product))));
    }
    Ok(started.elapsed().as_secs_f64() * needed / hits)
}

fn main() -> Fallible<()> {
    println!(
        "| list | products | probability | rare event | min-cut | exact, s | to 1e-2, s | to 1e-3, s | estimate, s | Karp-Luby, s |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
    let budget = Budget::new().with_time_limit(TIME_LIMIT).with_memory_limit(2 << 30);
    for argument in std::env::args().skip(1) {
        let (name, formula) = load(&argument)?;
        let mut cells = Vec::new();
        let mut bounds = soprel::Bounds::TRIVIAL;
        for width in [0.0, 1e-2, 1e-3] {
            let budget =
                if width > 0.0 { budget.clone().with_tolerance(width) } else { budget.clone() };
            let (solution, seconds) = timed(|| soprel::solve(&formula, &budget));
            let found = solution?.bounds();
            bounds = bounds.intersection(found).unwrap_or(bounds);
            cells.push(if found.relative_width() <= width {
                format!("{seconds:.2}")
            } else {
                "-".to_owned()
            });
        }
        let (estimate, seconds) =
            timed(|| soprel::estimate(&formula, &EstimateOptions::new(), &budget));
        let (lower, upper) = estimate?.interval();
        assert!(
            lower.value() <= bounds.upper().value() && bounds.lower().value() <= upper.value(),
            "{name}"
        );
        let value = bounds.lower().value().midpoint(bounds.upper().value());
        let (dnf, probabilities) = (formula.dnf(), formula.probabilities());
        let [rare_event, min_cut] = [
            approximation::rare_event(dnf, probabilities, &budget)?,
            approximation::min_cut_upper_bound(dnf, probabilities, &budget)?,
        ]
        .map(|figure| format!("{:+.0}%", 100.0 * (figure.value() / value - 1.0)));
        let plain = plain_karp_luby(&formula)?;
        println!(
            "| {name} | {} | {value:.3e} | {rare_event} | {min_cut} | {} | {seconds:.3} | {plain:.3} |",
            dnf.len(),
            cells.join(" | ")
        );
    }
    Ok(())
}

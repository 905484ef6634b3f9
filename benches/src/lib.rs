//! Generated formulas for the benchmarks, so that they run without any outside file, and timing.

use std::{path::Path, time::Instant};

use soprel::{Dnf, Formula, Names, Probabilities, Probability};

fn formula(products: impl IntoIterator<Item = Vec<i32>>) -> Formula {
    let dnf = Dnf::from_signed(products).expect("generated literals are not 0");
    let names = Names::numbered(dnf.var_count()).expect("generated formulas are small");
    let each = Probabilities::uniform(Probability::new(0.01).expect("0.01 is a probability"));
    Formula::from_parts(dnf, names, each).expect("the names cover the variables")
}

/// x1.x2 + x2.x3 + ..., with `length` products.
pub fn chain(length: i32) -> Formula {
    formula((1..=length).map(|first| vec![first, first + 1]))
}

/// Products of `shortest` to `longest` draws from `variables`, the same on every call.
pub fn random(variables: u64, products: usize, shortest: u64, longest: u64) -> Formula {
    let mut state = 1_u64;
    let mut below = |bound: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % bound
    };
    formula((0..products).map(|_| {
        let length = shortest + below(longest - shortest + 1);
        (0..length).map(|_| 1 + below(variables) as i32).collect()
    }))
}

/// The cut sets of "three of `trains` fail". A train fails by any of its `parts` own parts, or by
/// both its own supply and a supply that all share.
pub fn redundant_trains(trains: i32, parts: i32) -> Formula {
    let causes = |train: i32| {
        let supply = 2 + train * (parts + 1);
        (1..=parts).map(move |part| vec![supply + part]).chain([vec![1, supply]])
    };
    let mut products = Vec::new();
    for (a, b) in (0..trains).flat_map(|a| (0..a).map(move |b| (a, b))) {
        for (first, second) in causes(a).flat_map(|x| causes(b).map(move |y| (x.clone(), y))) {
            products.extend(
                (0..b).flat_map(causes).map(|third| [&first[..], &second, &third].concat()),
            );
        }
    }
    formula(products)
}

/// The paths between opposite corners of a grid of links.
pub fn grid_paths(rows: i32, columns: i32) -> Formula {
    let mut paths = Vec::new();
    let mut pending = vec![(vec![(0, 0)], Vec::new())];
    while let Some((nodes, links)) = pending.pop() {
        let here = nodes[nodes.len() - 1];
        if here == (rows - 1, columns - 1) {
            paths.push(links);
            continue;
        }
        for (down, right) in [(0, 1), (1, 0), (0, -1), (-1, 0)] {
            let next = (here.0 + down, here.1 + right);
            if (0..rows).contains(&next.0)
                && (0..columns).contains(&next.1)
                && !nodes.contains(&next)
            {
                let (row, column) = here.min(next);
                let link = 1 + 2 * (row * columns + column) + i32::from(down != 0);
                pending.push(([&nodes[..], &[next]].concat(), [&links[..], &[link]].concat()));
            }
        }
    }
    formula(paths)
}

/// The best time of a task: of three runs, and as many more as fit in 0.2 s.
pub fn best_seconds<T>(mut task: impl FnMut() -> T) -> f64 {
    let (mut times, began) = (Vec::new(), Instant::now());
    while times.len() < 3 || began.elapsed().as_secs_f64() < 0.2 {
        let started = Instant::now();
        std::hint::black_box(task());
        times.push(started.elapsed().as_secs_f64());
    }
    times.into_iter().fold(f64::INFINITY, f64::min)
}

/// A file's name without its folder and extension.
pub fn stem(path: &str) -> String {
    Path::new(path).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Compiles the worked example of a method. It is here since this crate is never packaged without the docs.
#[cfg(doctest)]
#[doc = include_str!("../../docs/architecture.md")]
struct Architecture;

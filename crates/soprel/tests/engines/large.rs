//! Formulas far beyond a truth table, whose answers are known by construction. Each runs on a
//! 2 MiB stack, and with no more counted work than a fixed multiple of its length.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};
use soprel::{
    Auto, BddEngine, Budget, Dnf, EsopEngine, IdaEngine, Probabilities, Probability,
    ProbabilityEngine, SdpEngine, Solution, bdd::Order, esop::Method,
};

use crate::{assert_close, exact, scalable_engines, uniform};

fn in_linear_work(engine: &dyn ProbabilityEngine, dnf: &Dnf, each: &str) -> Solution {
    let budget = Budget::new().with_work_limit(400 * dnf.literal_count() as u64);
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(2 << 20);
        thread
            .spawn_scoped(scope, || engine.solve(dnf, &uniform(each), &budget).unwrap())
            .unwrap()
            .join()
            .unwrap()
    })
}

/// The two sides of a probability whose complement has this logarithm.
fn from_log_complement(log: f64) -> (f64, f64) {
    (-log.exp_m1(), log.exp())
}

/// A permutation of 1 to `count` that hides any structure in the numbering.
fn shuffled(number: i32, count: i32) -> i32 {
    1 + (i64::from(number) * 48_271 % i64::from(count)) as i32
}

#[test]
fn a_chain_of_100_000_products() {
    const VARIABLES: i32 = 100_001;
    // No two neighbours true has probability c.r^n, where r = 1 - d is the larger root of
    // r^2 = q.r + p.q. The other root's share has long vanished.
    let (p, q) = (1e-3_f64, 0.999);
    let d = (0..20).fold(0.0, |d, _| (p * p + d * d) / (1.0 + p));
    let log = f64::from(VARIABLES) * (-d).ln_1p() + (d / (2.0 * (1.0 - d) - q)).ln_1p();

    let published = BddEngine::new().with_order(Order::Paper).with_simplification(false);
    for number in [|n| n, |n| shuffled(n, VARIABLES)] {
        let dnf = Dnf::from_signed((1..VARIABLES).map(|n| [number(n), number(n + 1)])).unwrap();
        for engine in [&Auto::new() as &dyn ProbabilityEngine, &published] {
            let found = in_linear_work(engine, &dnf, "0.001").exact().unwrap();
            assert_close(found, from_log_complement(log), "chain");
        }
    }
}

#[test]
fn wide_formulas_with_and_without_simplification() {
    const N: i32 = 100_000;
    let (n, p) = (f64::from(N), 1e-5_f64);
    let any = from_log_complement(n * (-p).ln_1p());
    let shapes = [
        ("one sum", (1..=N).map(|i| vec![i]).collect::<Vec<_>>(), any),
        ("one product", vec![(-N..0).collect()], (any.1, any.0)),
        (
            "disjoint pairs",
            (1..=N).map(|i| vec![i, N + i]).collect(),
            from_log_complement(n * (-p * p).ln_1p()),
        ),
        ("a star", (1..=N).map(|i| vec![i, N + 1]).collect(), (p * any.0, 1.0 - p * any.0)),
    ];
    for (name, products, expected) in shapes {
        let dnf = Dnf::from_signed(products).unwrap();
        let unsimplified = BddEngine::new().with_simplification(false);
        let sparse = EsopEngine::new().with_method(Method::SparseMatrix);
        let engines: [&dyn ProbabilityEngine; 5] =
            [&BddEngine::new(), &unsimplified, &IdaEngine::new(), &EsopEngine::new(), &sparse];
        // The published method rereads a long product at each step, and knows no independent parts.
        for engine in &engines[..if dnf.len() == 1 || name == "disjoint pairs" { 4 } else { 5 }] {
            assert_close(in_linear_work(*engine, &dnf, "1e-5").exact().unwrap(), expected, name);
        }
    }
}

#[test]
fn many_independent_bridges() {
    let bridge = [&[1, 4][..], &[2, 5], &[1, 3, 5], &[2, 3, 4]];
    let copy =
        |n: i32| bridge.map(|path| path.iter().map(move |link| shuffled(5 * n + link, 100_000)));
    let dnf = Dnf::from_signed((0..20_000).flat_map(copy)).unwrap();
    let p = 1e-3_f64;
    let one = 2.0 * p.powi(2) + 2.0 * p.powi(3) - 5.0 * p.powi(4) + 2.0 * p.powi(5);
    for engine in [&Auto::new() as &dyn ProbabilityEngine, &EsopEngine::new(), &IdaEngine::new()] {
        let found = in_linear_work(engine, &dnf, "0.001").exact().unwrap();
        assert_close(found, from_log_complement(20_000.0 * (-one).ln_1p()), engine.name());
    }
}

#[test]
fn multiplied_out_gates_are_grouped_again() {
    let cut_set = |n: i32| {
        [0, 1, 2, 3, 4].map(|gate| shuffled(10 * gate + n / 10_i32.pow(gate as u32) % 10, 50))
    };
    let solution =
        in_linear_work(&Auto::new(), &Dnf::from_signed((0..100_000).map(cut_set)).unwrap(), "0.01");
    let value = from_log_complement(10.0 * (-0.01_f64).ln_1p()).0.powi(5);
    assert_close(solution.exact().unwrap(), (value, 1.0 - value), "five gates of ten");
    assert_eq!(solution.size(), 2);
}

#[test]
fn the_race_rescues_a_tree_that_defeats_the_papers_order() {
    const DEPTH: u32 = 9;
    const NODES: i32 = (1 << DEPTH) - 1;
    let dnf = Dnf::from_signed((2..=NODES).map(|n| [shuffled(n, NODES), shuffled(n / 2, NODES)]))
        .unwrap();
    // That no link of a subtree has both ends true, given its root false, and given it true.
    let (p, q) = (0.05, 0.95);
    let (clear, set) = (1..DEPTH).fold((1.0, 1.0), |(clear, set): (f64, f64), _| {
        ((q * clear + p * set).powi(2), (q * clear).powi(2))
    });
    let none = q * clear + p * set;

    let solve = |order| {
        BddEngine::new().with_order(order).solve(
            &dnf,
            &uniform("0.05"),
            &Budget::new().with_work_limit(10_000_000),
        )
    };
    assert!(solve(Order::Paper).unwrap().exact().is_err());
    assert!((solve(Order::Auto).unwrap().exact().unwrap().complement() / none - 1.0).abs() < 1e-12);
}

/// Products are packed into one word, two words or a list, and negation doubles the positions.
#[test]
fn two_of_n_around_the_word_sizes() {
    let is_slow = |name: &str| {
        let is_plain_sdp = name.contains("order: Auto, search_work: 0");
        name.ends_with("sift true")
            || name.starts_with("Sdp") && !is_plain_sdp
            || name.contains("cache_size: 0")
    };
    for n in [31, 32, 33, 63, 64, 65, 127, 128, 129] {
        let complement = f64::from(n + 1) * 0.5_f64.powi(n);
        for sign in [1, -1] {
            let dnf =
                Dnf::from_signed((1..=n).flat_map(|a| (1..a).map(move |b| [sign * a, sign * b])))
                    .unwrap();
            for (name, engine) in scalable_engines().into_iter().filter(|(name, _)| !is_slow(name))
            {
                let found = exact(&*engine, &dnf, &Probabilities::uniform(Probability::HALF));
                assert_close(found, (1.0 - complement, complement), &name);
            }
        }
    }
}

/// Equal parts err in the same direction, and their complements multiply.
#[test]
fn the_errors_of_many_equal_parts_do_not_add_up() {
    const VARIABLES: i32 = 16;
    let part: Vec<Vec<i32>> = (0..VARIABLES)
        .map(|n| [0, 1, 3, 7, 12].map(|step| 1 + (n + step) % VARIABLES).to_vec())
        .collect();
    let holds =
        |row: &u32| part.iter().any(|product| product.iter().all(|var| row >> (var - 1) & 1 == 1));
    // The double nearest to 0.586 has an exact complement, so fractions see the same inputs.
    let p = BigRational::from_float(0.586).unwrap();
    let mut failing_rows = [0_u32; 17];
    (0..1 << VARIABLES)
        .filter(|row| !holds(row))
        .for_each(|row| failing_rows[row.count_ones() as usize] += 1);
    let term = |(ones, rows): (i32, u32)| {
        p.pow(ones) * (BigRational::one() - &p).pow(VARIABLES - ones) * BigInt::from(rows)
    };
    let one_part: BigRational = (0..).zip(failing_rows).map(term).sum();

    let each = Probabilities::uniform(Probability::new(0.586).unwrap());
    for copies in [100, 900] {
        let copy = |n: i32| {
            part.iter().map(move |product| product.iter().map(move |var| VARIABLES * n + var))
        };
        let dnf = Dnf::from_signed((0..copies).flat_map(copy)).unwrap();
        let complement = one_part.pow(copies).to_f64().unwrap();
        assert!(complement > f64::MIN_POSITIVE);
        for engine in
            [&BddEngine::new() as &dyn ProbabilityEngine, &EsopEngine::new(), &IdaEngine::new()]
        {
            assert_close(exact(engine, &dnf, &each), (1.0 - complement, complement), engine.name());
        }
    }
}

/// The probability that no two neighbours in a row of variables are both true.
fn no_neighbours(variables: i32, p: f64) -> f64 {
    let step = |(clear, set): (f64, f64), _| ((clear + set) * (1.0 - p), clear * p);
    let (clear, set) = (0..variables).fold((1.0, 0.0), step);
    clear + set
}

#[test]
fn an_analysis_cuts_a_chain_into_pieces_that_it_has_seen() {
    const VARIABLES: i32 = 20_001;
    let dnf = Dnf::from_signed((1..VARIABLES).map(|n| [n, n + 1].map(|n| shuffled(n, VARIABLES))))
        .unwrap();
    let budget = Budget::new().with_work_limit(5000 * dnf.literal_count() as u64);
    let found = IdaEngine::new().solve(&dnf, &uniform("1/128"), &budget).unwrap().exact().unwrap();
    assert!((found.complement() / no_neighbours(VARIABLES, 1.0 / 128.0) - 1.0).abs() < 1e-12);
}

/// Rows take one, two or four words or a list of them, and negation doubles the positions.
#[test]
fn disjoint_products_of_any_width() {
    for length in [6, 7, 12, 13, 25, 26, 51, 52, 2000] {
        // A chain of five links in series of this length, each of probability 1/2^length.
        let link = |n: i32| n * length + 1..=(n + 1) * length;
        let chain = (0..4).map(|n| link(n).chain(link(n + 1)).collect::<Vec<_>>());
        let each = Probability::from_complement(1.0 / 4096.0).unwrap();
        let complement = no_neighbours(5, each.value().powi(length));
        for contradiction in [None, Some(vec![1, -1])] {
            let dnf = Dnf::from_signed(chain.clone().chain(contradiction)).unwrap();
            for engine in [SdpEngine::kdh(), SdpEngine::da(), SdpEngine::soda()] {
                let found = exact(&engine, &dnf, &Probabilities::uniform(each));
                assert!((found.complement() / complement - 1.0).abs() < 1e-11, "{length}");
            }
        }
    }
}

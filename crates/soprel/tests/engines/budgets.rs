//! Each kind of limit ends a formula that no engine could finish.

use std::{
    num::NonZeroUsize,
    sync::{Arc, Mutex},
    time::Duration,
};

use soprel::{
    Auto, BddEngine, Budget, CancelToken, Dnf, Error, IdaEngine, ProbabilityEngine, SdpEngine,
    Solution, Stop, approximation,
};

use crate::uniform;

fn scattered(variables: i32, products: i32) -> Dnf {
    let triple = |n: i32| [n, n * n / 7, n * 37 + n / 11].map(|mixed| 1 + mixed % variables);
    Dnf::from_signed((10..10 + products).map(triple)).unwrap()
}

fn hopeless(budget: &Budget) -> Solution {
    Auto::new().solve(&scattered(307, 3000), &uniform("0.001"), budget).unwrap()
}

#[test]
fn every_limit_gives_its_reason_and_useful_bounds() {
    let limits = [
        (Budget::new().with_time_limit(Duration::from_millis(20)), Stop::Time),
        (Budget::new().with_memory_limit(2 << 20), Stop::Memory),
        (Budget::new().with_work_limit(100_000), Stop::Work),
    ];
    for (budget, stop) in limits {
        let solution = hopeless(&budget);
        assert_eq!(solution.exact(), Err(stop));
        assert!(solution.bounds().lower().value() > 0.0);
        // After a time limit, the clock also decides whether the pass for the upper bound ends.
        assert!(stop == Stop::Time || solution.bounds().upper().value() < 1e-3);
        assert_eq!(
            BddEngine::new().compile(&scattered(307, 3000), &budget).unwrap_err(),
            Error::Stopped(stop)
        );
    }
}

#[test]
fn progress_is_reported_and_can_cancel() {
    let (token, reports) = (CancelToken::new(), Arc::new(Mutex::new(Vec::new())));
    let seen = Arc::clone(&reports);
    let budget = Budget::new().with_cancel_token(token.clone()).with_progress(move |progress| {
        let mut seen = seen.lock().unwrap();
        seen.push(progress.work);
        if seen.len() > 1 && progress.memory > 0 {
            token.cancel();
        }
    });
    assert_eq!(hopeless(&budget).exact(), Err(Stop::Cancelled));
    let reports = reports.lock().unwrap();
    assert!(reports.len() >= 2 && reports.is_sorted());
}

#[test]
fn the_same_options_give_the_same_bits_at_any_thread_count() {
    let dnf = scattered(37, 200);
    for work in [u64::MAX, 20_000] {
        let solve = |threads| {
            let budget = Budget::new()
                .with_work_limit(work)
                .with_threads(NonZeroUsize::new(threads).unwrap());
            Auto::new().solve(&dnf, &uniform("0.123"), &budget).unwrap()
        };
        assert_eq!(solve(1).exact().is_ok(), work == u64::MAX);
        assert_eq!(solve(1), solve(4));
    }
}

#[test]
fn disjoint_products_and_analyses_stop_at_every_limit() {
    let token = CancelToken::new();
    token.cancel();
    let limits = [
        (Budget::new().with_time_limit(Duration::from_millis(50)), Stop::Time),
        (Budget::new().with_memory_limit(400_000), Stop::Memory),
        (Budget::new().with_work_limit(3_000_000), Stop::Work),
        (Budget::new().with_cancel_token(token), Stop::Cancelled),
    ];
    let dnf = scattered(307, 3000);
    for (budget, stop) in limits {
        let sums = [SdpEngine::abraham(), SdpEngine::kdh(), SdpEngine::da(), SdpEngine::soda()];
        let ida = IdaEngine::new();
        for engine in sums.iter().map(|sum| sum as &dyn ProbabilityEngine).chain([&ida as _]) {
            let solution = engine.solve(&dnf, &uniform("0.001"), &budget).unwrap();
            assert_eq!(solution.exact(), Err(stop), "{}", engine.name());
            assert!(solution.bounds().lower().value() > 0.0);
        }
        assert_eq!(ida.compile(&dnf, &budget), Err(stop.into()));
        assert_eq!(sums[2].disjoint_sum(&dnf, &budget), Err(stop));
        let last = sums[1].terms(&dnf, &budget).and_then(|terms| terms.last().unwrap());
        assert_eq!(last, Err(stop));
    }
}

#[test]
fn an_analysis_gives_up_its_cache_before_it_stops() {
    let dnf = scattered(29, 150);
    let compile =
        |bytes: usize| IdaEngine::new().compile(&dnf, &Budget::new().with_memory_limit(bytes));
    let whole = compile(usize::MAX).unwrap();
    let least_without_cache = (1..).map(|step| step * 10_000).find(|&bytes| {
        let budget = Budget::new().with_memory_limit(bytes);
        IdaEngine::new().with_cache(false).compile(&dnf, &budget).is_ok()
    });
    assert_eq!(compile(least_without_cache.unwrap() + 20_000), Ok(whole));
}

#[test]
fn threads_change_no_term_and_no_bit() {
    let (dnf, each) = (scattered(31, 400), uniform("0.123"));
    let on = |threads| {
        let budget = Budget::new().with_threads(NonZeroUsize::new(threads).unwrap());
        let sums = [SdpEngine::kdh(), SdpEngine::soda()].map(|engine| {
            (
                engine.solve(&dnf, &each, &budget).unwrap(),
                engine.disjoint_sum(&dnf, &budget).unwrap(),
            )
        });
        (sums, approximation::sylvester_poincare(&dnf, &each, 3, &budget).unwrap())
    };
    assert!(on(1) == on(3));
}

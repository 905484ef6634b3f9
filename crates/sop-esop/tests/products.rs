//! The disjoint products, and the trees of the published methods.

use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use sop_core::{Budget, Dnf, Lit, Probabilities, Probability, ProbabilityEngine, Stop};
use sop_esop::{EsopEngine, Method};

const METHODS: [Method; 3] = [Method::Tuned, Method::SparseMatrix, Method::BitMatrix];

fn products(method: Method, dnf: &Dnf) -> Dnf {
    let engine = EsopEngine::new().with_method(method);
    engine.disjoint_products(dnf, &Budget::new()).unwrap().map(Result::unwrap).collect()
}

fn tree_size(method: Method, dnf: &Dnf) -> u64 {
    let engine = EsopEngine::new().with_method(method);
    engine.solve(dnf, &Probabilities::uniform(Probability::HALF), &Budget::new()).unwrap().size()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 500, ..Default::default() })]

    /// Each assignment must satisfy exactly one product if it satisfies the formula, else none.
    #[test]
    fn products_are_disjoint_and_equivalent(
        drawn in (0..3_usize).prop_flat_map(|shortest| vec(vec(prop_oneof![3 => 1..=9, 1 => -9..0], shortest..7), 0..100)),
    ) {
        // Gaps in the numbering must come back in the products.
        let dnf = Dnf::from_signed(drawn.into_iter().map(|product| product.into_iter().map(|number| 3 * number))).unwrap();
        for method in METHODS {
            let disjoint = products(method, &dnf);
            for row in 0..1 << 9 {
                let holds = |lit: &Lit| (row >> (lit.var().index() / 3) & 1 == 1) != lit.is_negative();
                let satisfied = |dnf: &Dnf| dnf.products().filter(|product| product.iter().all(holds)).count();
                prop_assert_eq!(satisfied(&disjoint), satisfied(&dnf).min(1));
            }
        }
    }
}

/// The paper pivots on d where its own rule, the first of tied variables, gives c.
#[test]
fn the_comparison_papers_example_has_five_products() {
    let dnf =
        Dnf::from_signed([vec![1, 2], vec![2, 3, 4], vec![4, 5, 6], vec![1, 3, 5, 6]]).unwrap();
    let expected = [
        vec![1, 2],
        vec![-1, 2, 3, 4],
        vec![-1, 2, -3, 4, 5, 6],
        vec![-2, 4, 5, 6],
        vec![1, -2, 3, -4, 5, 6],
    ];
    assert_eq!(products(Method::SparseMatrix, &dnf), Dnf::from_signed(expected).unwrap());
}

#[test]
fn the_bit_matrix_keeps_one_of_equal_rows() {
    let absorbed = Dnf::from_signed([vec![1, 2], vec![1, 2], vec![1, 2, 3]]).unwrap();
    assert_eq!(products(Method::BitMatrix, &absorbed), Dnf::from_signed([[1, 2]]).unwrap());
}

#[test]
fn a_deep_tree_needs_no_deep_stack() {
    let deep = || {
        let sum = Dnf::from_signed((1..=20_000).map(|var| [var])).unwrap();
        assert_eq!(tree_size(Method::SparseMatrix, &sum), 20_000);
        let product = Dnf::from_signed([1..=5_000]).unwrap();
        METHODS.into_iter().for_each(|method| assert_eq!(products(method, &product), product));
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(deep).unwrap().join().unwrap();
}

#[test]
fn an_endless_stream_takes_little_memory_and_ends_with_its_stop() {
    let pairs = Dnf::from_signed((1..=60).map(|var| [var, 60 + var])).unwrap();
    let budget = Budget::new().with_work_limit(5_000_000).with_memory_limit(100_000);
    for method in METHODS {
        let mut stream =
            EsopEngine::new().with_method(method).disjoint_products(&pairs, &budget).unwrap();
        let (count, last) = stream.by_ref().enumerate().last().unwrap();
        assert!(count > 1000);
        assert_eq!((last, stream.next()), (Err(Stop::Work), None));
    }
}

//! Evaluating again takes no memory. This needs an allocator of its own, and so a program of its own.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
};

use soprel::{Budget, Evaluator, Probability};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call goes on to the system's allocator as it is.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn in_either_arithmetic() {
    let (formula, budget) = (soprel::io::parse("a*b + b*c + ~a*c*d").unwrap(), Budget::new());
    let mut evaluator =
        Evaluator::new(&soprel::compile(&formula, &budget).unwrap(), &budget).unwrap();
    let (inputs, before) =
        ([0.5, 1e-140].map(|each| [Probability::new(each).unwrap(); 4]), ALLOCATIONS.get());
    let found = inputs.map(|inputs| evaluator.probability(&inputs).unwrap().value());
    assert!(before > 0 && ALLOCATIONS.get() == before && found[0] == 0.4375 && found[1] > 2.9e-280);
}

//! Memory for large tables. `docs/measurements.md` has the worth of the `unsafe` code.
//!
//! A table that is read at random misses the processor's cache of page addresses at nearly every step, and each
//! small page costs a fault when it is first written. Most Linux systems give huge pages only on request.

use crate::Stop;

/// The size of a huge page on x86-64, and on most other systems.
const HUGE_PAGE: usize = 2 << 20;

/// An empty vector with room for so many items, all of which are to be written.
pub fn reserved<T>(capacity: usize) -> Result<Vec<T>, Stop> {
    let mut items = Vec::new();
    reserve(&mut items, capacity).map(|()| items)
}

/// Makes room for exactly so many more items.
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<(), Stop> {
    items.try_reserve_exact(more).map_err(|_| Stop::Memory)?;
    let bytes = items.capacity() * size_of::<T>();
    if bytes >= HUGE_PAGE {
        ask_for_huge_pages(items.as_mut_ptr().cast(), bytes);
    }
    Ok(())
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn ask_for_huge_pages(start: *mut u8, bytes: usize) {
    // The advice covers whole pages. On a part of an allocation it would split that, and so make it slow to grow.
    const PAGE: usize = 4096;
    let before = start.addr() % PAGE;
    // SAFETY: the pages are mapped, since each holds a part of one allocation. The advice changes neither their
    // content nor their rights, and if it is refused nothing happens.
    unsafe {
        libc::madvise(start.wrapping_sub(before).cast(), before + bytes, libc::MADV_HUGEPAGE)
    };
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages(_: *mut u8, _: usize) {}

/// Asks for an item early, so that the waits for several overlap.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch<T>(item: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, which changes nothing and cannot fault.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(item).cast());
    }
    let _ = item;
}

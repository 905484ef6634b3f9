//! What the command asks of the system: to take memory back, and to tell of Ctrl-C.

use std::{process, sync::OnceLock};

use soprel::CancelToken;

/// A token that the first Ctrl-C cancels. The second ends the process, which may be waiting for input.
pub(crate) fn interruption() -> CancelToken {
    static TOKEN: OnceLock<CancelToken> = OnceLock::new();
    let install = || {
        let token = CancelToken::new();
        let own = token.clone();
        // Without a handler, Ctrl-C just ends the process.
        let _ =
            ctrlc::set_handler(
                move || if own.is_cancelled() { process::exit(130) } else { own.cancel() },
            );
        token
    };
    TOKEN.get_or_init(install).clone()
}

/// Makes the allocator give large blocks back at once. By default glibc keeps up to 64 MB for each
/// thread, which is quicker, but would carry the process well past a small memory limit.
#[allow(unsafe_code)]
pub(crate) fn return_memory_promptly() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these only set tunables, and are called before any other thread exists.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10);
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

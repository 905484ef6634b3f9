//! What the command asks of the system: its memory, and to be told of Ctrl-C.

use std::{fs, process, sync::OnceLock};

use soprel::CancelToken;

/// For where the system does not say.
const ASSUMED_MEMORY: usize = 8 << 30;

/// Three quarters of the memory that is available, within the control group's limit.
pub(crate) fn default_memory_limit() -> usize {
    let number = |text: &str| text.split_whitespace().next()?.parse::<usize>().ok();
    let read = |path: &str| fs::read_to_string(path).ok();
    let field = |path, name: &str| read(path).and_then(|text| number(text.split_once(name)?.1));
    let available =
        field("/proc/meminfo", "MemAvailable:").map(|kibibytes| kibibytes.saturating_mul(1024));
    let groups = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]
        .map(|path| number(&read(path)?));
    let address_space = field("/proc/self/limits", "Max address space").map(|bytes| bytes / 3 * 2);
    groups.into_iter().chain([available, address_space]).flatten().min().unwrap_or(ASSUMED_MEMORY)
        / 4
        * 3
}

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

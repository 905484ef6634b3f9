//! How much memory a run may take where its user has not said.

use std::fs;

/// For where the system does not say.
const ASSUMED_MEMORY: usize = 8 << 30;

/// Three quarters of the memory that is available, within the control group's limit.
pub fn default_memory_limit() -> usize {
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

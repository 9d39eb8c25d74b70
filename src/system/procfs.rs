//! What Linux tells of the machine and of this process, in `/proc`.

pub(super) fn free_memory_bytes() -> Option<u64> {
    size_field("/proc/meminfo", "MemAvailable")
}

pub(super) fn peak_memory_bytes() -> Option<u64> {
    size_field("/proc/self/status", "VmHWM")
}

/// On 64-bit ARM there is none.
pub(super) fn processor_name() -> Option<String> {
    field("/proc/cpuinfo", "model name")
}

fn field(file: &str, name: &str) -> Option<String> {
    let text = std::fs::read_to_string(file).ok()?;
    let (_, value) = text
        .lines()
        .find(|line| line.starts_with(name))?
        .split_once(':')?;
    Some(value.trim().to_owned())
}

/// In bytes.
fn size_field(file: &str, name: &str) -> Option<u64> {
    let kib: u64 = field(file, name)?.trim_end_matches(" kB").parse().ok()?;
    Some(kib << 10)
}

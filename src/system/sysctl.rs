//! What macOS tells of the machine and of this process.

use std::ffi::CStr;

/// The share of the memory that the system counts as free, or all of it if it gives no share.
pub(super) fn free_memory_bytes() -> Option<u64> {
    let total = u64::from_ne_bytes(read(c"hw.memsize")?);
    let percent = read(c"kern.memorystatus_level").map_or(100, u32::from_ne_bytes);
    Some(total / 100 * u64::from(percent.clamp(1, 100)))
}

pub(super) fn peak_memory_bytes() -> Option<u64> {
    // macOS counts it in bytes, where other systems count KiB.
    let usage = super::resource_usage(libc::RUSAGE_SELF);
    usage.ru_maxrss.try_into().ok()
}

pub(super) fn processor_name() -> Option<String> {
    let bytes: [u8; 256] = read(c"machdep.cpu.brand_string")?;
    let name = CStr::from_bytes_until_nul(&bytes).ok()?;
    Some(name.to_string_lossy().trim().to_owned())
}

/// The value called `name`, and then zeros. `None` if it is absent or longer than `N` bytes.
fn read<const N: usize>(name: &CStr) -> Option<[u8; N]> {
    let (mut value, mut size) = ([0; N], N);
    // SAFETY: the call writes at most `size` bytes, and is given no new value to set.
    let status = unsafe {
        libc::sysctlbyname(
            name.as_ptr(),
            value.as_mut_ptr().cast(),
            &mut size,
            std::ptr::null_mut(),
            0,
        )
    };
    (status == 0).then_some(value)
}

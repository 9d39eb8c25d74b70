//! The benchmarks' clock.

/// What this process has used so far, or the children that it has waited for.
pub fn usage(who: libc::c_int) -> libc::rusage {
    // SAFETY: all zeros is a valid `rusage`, and `getrusage` writes only to the one given.
    unsafe {
        let mut usage = std::mem::zeroed();
        libc::getrusage(who, &mut usage);
        usage
    }
}

/// The CPU time used so far by this process and by the children that it has waited for.
pub fn cpu_seconds() -> f64 {
    let usages = [libc::RUSAGE_SELF, libc::RUSAGE_CHILDREN].map(usage);
    let times = usages.map(|usage| [usage.ru_utime, usage.ru_stime]);
    let seconds = |time: &libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 * 1e-6;
    times.as_flattened().iter().map(seconds).sum()
}

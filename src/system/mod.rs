//! What wordcrush asks of the operating system: clocks, limits and signals.

mod counted_pipe;
mod memory;
mod orphan;
#[cfg(not(target_os = "macos"))]
mod procfs;
mod program;
#[cfg(target_os = "macos")]
mod sysctl;

use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::{fs, io};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use rustix::time::{ClockId, clock_gettime};

pub(crate) use counted_pipe::CountedPipe;
pub(crate) use memory::available_memory_mib;
#[cfg(not(target_os = "macos"))]
use procfs as machine;
pub(crate) use program::{Launcher, own_command};
#[cfg(target_os = "macos")]
use sysctl as machine;

/// The CPU time that this process has used.
pub(crate) fn cpu_seconds() -> f64 {
    let time = clock_gettime(ClockId::ProcessCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}

/// The same, with that of the programs which it has run to their end.
pub(crate) fn cpu_seconds_with_children() -> f64 {
    let usage = resource_usage(libc::RUSAGE_CHILDREN);
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 * 1e-6;
    cpu_seconds() + seconds(usage.ru_utime) + seconds(usage.ru_stime)
}

fn resource_usage(whose: libc::c_int) -> libc::rusage {
    // SAFETY: zeros are a valid `rusage`, and the call only writes to it.
    unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(whose, &mut usage);
        usage
    }
}

/// The most memory that this process has held, in MiB, where the system tells.
pub(crate) fn peak_memory_mib() -> Option<u64> {
    machine::peak_memory_bytes().map(|bytes| bytes.div_ceil(1 << 20))
}

/// The signal that ends a process when its time from [`limit_cpu_time`] is up.
pub(crate) const OUT_OF_CPU_TIME: i32 = libc::SIGPROF;

/// Ends this process after `seconds` more of CPU time, in place of any earlier limit.
pub(crate) fn limit_cpu_time(seconds: f64) {
    let time = |seconds: f64| libc::timeval {
        tv_sec: seconds as _,
        tv_usec: 0,
    };
    let timer = libc::itimerval {
        it_interval: time(0.0),
        it_value: time(seconds.ceil()),
    };
    // SAFETY: `timer` is valid, and the old value is not asked for.
    unsafe { libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut()) };
}

pub(crate) fn processor_name() -> String {
    machine::processor_name().unwrap_or_else(|| std::env::consts::ARCH.to_owned())
}

pub(crate) fn core_count() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

pub(crate) fn is_executable(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}

/// The executable called `name` on `PATH`.
pub(crate) fn find_program(name: impl AsRef<Path>) -> Option<PathBuf> {
    let path = std::env::var_os("PATH")?;
    std::env::split_paths(&path)
        .map(|dir| dir.join(&name))
        .find(|file| is_executable(file))
}

static IS_WORKER: AtomicBool = AtomicBool::new(false);

/// For a process that leads a group of its own: when `runner` dies, so does the whole group.
///
/// The worker arranges this itself, so that the runner need not fork its own large memory.
pub(crate) fn become_worker_of(runner: u32) {
    let kill_group = || signal_group(std::process::id(), libc::SIGKILL);
    IS_WORKER.store(true, Ordering::Relaxed);
    // A process started by `own_command` would show as `exe`.
    let _ = fs::write("/proc/self/comm", "wordcrush");
    // SAFETY: the handler makes two system calls that are safe in one.
    unsafe { signal_hook::low_level::register(libc::SIGUSR2, kill_group) }
        .expect("SIGUSR2 can be caught");
    if cfg!(target_os = "linux") {
        signal_at_parents_death(Signal::USR2);
    } else {
        orphan::when_orphaned(runner, kill_group);
    }
    // The runner may have died before the request was made.
    if std::os::unix::process::parent_id() != runner {
        kill_group();
    }
}

pub(crate) fn is_worker() -> bool {
    IS_WORKER.load(Ordering::Relaxed)
}

/// Has Linux kill the child when the thread that starts it ends, however that ends.
///
/// Other systems cannot. There the child ends with a worker's group, or when it finds its pipe
/// closed.
pub(crate) fn die_with_parent(command: &mut Command) {
    let parent = std::process::id();
    let arrange = move || {
        signal_at_parents_death(Signal::KILL);
        // The parent may have died before the request was made.
        if std::os::unix::process::parent_id() == parent {
            Ok(())
        } else {
            Err(io::ErrorKind::Interrupted.into())
        }
    };
    // SAFETY: `arrange` makes two system calls and allocates nothing, as is required after a fork.
    unsafe { command.pre_exec(arrange) };
}

#[cfg(target_os = "linux")]
fn signal_at_parents_death(signal: Signal) {
    let _ = rustix::process::set_parent_process_death_signal(Some(signal));
}

/// Only Linux offers this.
#[cfg(not(target_os = "linux"))]
fn signal_at_parents_death(_signal: Signal) {}

/// Sends `signal` to the process group that `leader` leads, if any of it is left.
pub(crate) fn signal_group(leader: u32, signal: i32) {
    let group = leader.try_into().ok().and_then(Pid::from_raw);
    if let Some((group, signal)) = group.zip(Signal::from_named_raw(signal)) {
        let _ = kill_process_group(group, signal);
    }
}

pub(crate) fn signal(process: u32, signal: i32) {
    let process = process.try_into().ok().and_then(Pid::from_raw);
    if let Some((process, signal)) = process.zip(Signal::from_named_raw(signal)) {
        let _ = kill_process(process, signal);
    }
}

/// Runs no handler on the way out, since one may wait for a thread that is stuck.
pub(crate) fn exit_at_once(status: u8) -> ! {
    signal_hook::low_level::exit(status.into())
}

/// From now on SIGTERM sets the returned flag, and no longer ends the process.
pub(crate) fn defer_termination() -> &'static AtomicBool {
    static TERMINATED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
        let flag = Arc::default();
        signal_hook::flag::register(libc::SIGTERM, Arc::clone(&flag))
            .expect("SIGTERM can be caught");
        flag
    });
    &TERMINATED
}

/// From now on SIGINT and SIGTERM set the returned flag, and no longer end the process.
pub(crate) fn defer_interruption() -> Arc<AtomicBool> {
    let flag = Arc::default();
    for signal in [libc::SIGINT, libc::SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&flag)).expect("both can be caught");
    }
    flag
}

/// If `input` is a pipe, lets its writer get 1 MiB ahead, the most that Linux allows by default.
#[cfg(target_os = "linux")]
pub(crate) fn widen_pipe(input: &fs::File) {
    const BYTES: usize = 1 << 20;
    if rustix::pipe::fcntl_getpipe_size(input).is_ok_and(|size| size < BYTES) {
        let _ = rustix::pipe::fcntl_setpipe_size(input, BYTES);
    }
}

/// Only Linux offers this.
#[cfg(not(target_os = "linux"))]
pub(crate) fn widen_pipe(_input: &fs::File) {}

/// Asks for huge pages under `array`, which starts on one.
#[cfg(target_os = "linux")]
pub(crate) fn prefer_huge_pages<T>(array: &mut [T]) {
    let (start, bytes) = (array.as_mut_ptr().cast(), size_of_val(array));
    // SAFETY: the range is ours, and the advice changes no contents. A refusal is harmless.
    unsafe { libc::madvise(start, bytes, libc::MADV_HUGEPAGE) };
}

/// Only Linux offers this.
#[cfg(not(target_os = "linux"))]
pub(crate) fn prefer_huge_pages<T>(_array: &mut [T]) {}

/// Makes a write past the file size limit an error to report, not a fatal signal.
pub(crate) fn survive_file_size_limit() {
    // SAFETY: the call takes plain numbers.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

//! How much memory new work may take.

use std::fs;
use std::path::{Path, PathBuf};

use super::machine;

/// In MiB: the least of what is free, a Slurm job's allocation, and the limits of our cgroups.
pub(crate) fn available_memory_mib() -> Option<u64> {
    let free = machine::free_memory_bytes().map(|bytes| bytes >> 20);
    free.into_iter()
        .chain(slurm_allocations_mib())
        .chain(cgroup_limits_mib())
        // To Slurm, 0 is all of the node's memory.
        .filter(|&mib| mib > 0)
        .min()
}

/// Slurm states a job's memory in the unit in which it was asked for.
fn slurm_allocations_mib() -> impl Iterator<Item = u64> {
    let number = |name| std::env::var(name).ok()?.parse::<u64>().ok();
    let cpus = number("SLURM_CPUS_ON_NODE").or(number("SLURM_CPUS_PER_TASK"));
    [
        ("SLURM_MEM_PER_NODE", None),
        ("SLURM_MEM_PER_CPU", cpus),
        ("SLURM_MEM_PER_GPU", number("SLURM_GPUS_ON_NODE")),
    ]
    .into_iter()
    .filter_map(move |(name, count)| number(name)?.checked_mul(count.unwrap_or(1)))
}

/// A limit on any cgroup above ours binds us too. Slurm sets them on the job and on the step.
fn cgroup_limits_mib() -> Vec<u64> {
    let read = |file| String::from_utf8_lossy(&fs::read(file).unwrap_or_default()).into_owned();
    let (memberships, mounts) = (read("/proc/self/cgroup"), read("/proc/self/mountinfo"));
    let mut limits = Vec::new();
    for mount in mounts.lines().filter_map(CgroupMount::read) {
        let ours = memberships
            .lines()
            .find_map(|line| mount.version.cgroup(line));
        // In a container, the mount may show only part of the hierarchy.
        let within = ours.and_then(|ours| ours.strip_prefix(&mount.root).ok());
        for cgroup in within.unwrap_or(Path::new("")).ancestors() {
            limits.extend(mount.version.limit_files().iter().filter_map(|file| {
                let text = fs::read_to_string(mount.point.join(cgroup).join(file)).ok()?;
                // No limit is `max`, or in version 1 a huge number.
                Some(text.trim().parse::<u64>().ok()? >> 20)
            }));
        }
    }
    limits
}

#[derive(Clone, Copy)]
enum CgroupVersion {
    One,
    Two,
}

impl CgroupVersion {
    /// The cgroup in a line of `/proc/self/cgroup`, if the line is for this version's memory.
    fn cgroup(self, line: &str) -> Option<&Path> {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let is_ours = match self {
            Self::One => lists_memory(controllers),
            Self::Two => controllers.is_empty(),
        };
        is_ours.then_some(Path::new(path))
    }

    fn limit_files(self) -> &'static [&'static str] {
        match self {
            Self::One => &["memory.limit_in_bytes"],
            // Above `high` a process is not killed, but slowed almost to a halt.
            Self::Two => &["memory.max", "memory.high"],
        }
    }
}

/// A mounted hierarchy that can limit memory.
struct CgroupMount {
    version: CgroupVersion,
    /// The cgroup that is seen at `point`.
    root: PathBuf,
    point: PathBuf,
}

impl CgroupMount {
    /// From a line of `/proc/self/mountinfo`; see proc(5).
    fn read(line: &str) -> Option<Self> {
        let (mount, file_system) = line.split_once(" - ")?;
        let version = match file_system.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup", _, options] if lists_memory(options) => CgroupVersion::One,
            ["cgroup2", ..] => CgroupVersion::Two,
            _ => return None,
        };
        let unescape = |path: &str| path.replace(r"\040", " ").replace(r"\134", r"\").into();
        let mut paths = mount.split(' ').skip(3).map(unescape);
        Some(Self {
            version,
            root: paths.next()?,
            point: paths.next()?,
        })
    }
}

fn lists_memory(list: &str) -> bool {
    list.split(',').any(|item| item == "memory")
}

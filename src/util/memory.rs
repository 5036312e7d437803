//! Refusing a job that would not fit in memory, before anything is allocated.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

/// Asking the system costs more than a job of this size.
const TRIFLE: u64 = 4 << 20;

/// For what goes with any job and is not counted, such as a worker's tile.
const MARGIN: u64 = 24 << 20;

/// A job needs more bytes than are available. It converts to the library's error.
#[derive(Debug, PartialEq)]
pub(crate) struct Shortage {
    pub(crate) needed: u64,
    /// `None` if the allocator has refused, which does not tell how much is left.
    pub(crate) available: Option<u64>,
}

/// Fails unless `needed` more bytes can be had, or they are too few to ask about.
pub(crate) fn check(needed: u64) -> Result<(), Shortage> {
    if needed <= TRIFLE { Ok(()) } else { require(needed.saturating_add(MARGIN)) }
}

/// How many processes of a job draw on each limit that this one shares.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sharing {
    pub(crate) on_machine: usize,
    /// By the [identity](own_groups) of each control group.
    pub(crate) in_groups: Vec<(u64, usize)>,
}

impl Sharing {
    /// Fails unless each of those processes can have `needed` more bytes.
    pub(crate) fn check(&self, needed: u64) -> Result<(), Shortage> {
        check(needed)?;
        self.check_under(Path::new("/"), needed)
    }

    fn check_under(&self, root: &Path, each: u64) -> Result<(), Shortage> {
        if self.on_machine < 2 || each.saturating_mul(self.on_machine as u64) <= TRIFLE {
            return Ok(());
        }
        let members =
            |identity| self.in_groups.iter().find(|own| own.0 == identity).map_or(1, |own| own.1);
        let groups = groups(root).into_iter().map(|(identity, left)| (members(identity), left));
        for (count, left) in groups.chain(on_machine(root).map(|left| (self.on_machine, left))) {
            let needed = each.saturating_mul(count as u64);
            if needed > left {
                return Err(Shortage { needed, available: Some(left) });
            }
        }
        Ok(())
    }
}

/// For each control group that limits this process, a number that it has for all processes on the machine.
pub(crate) fn own_groups() -> Vec<u64> {
    groups(Path::new("/")).into_iter().map(|(identity, _)| identity).collect()
}

/// The most memory that this process has held, if the system tells.
#[cfg(all(feature = "cli", not(test)))]
pub(crate) fn peak() -> Option<u64> {
    Some(1024 * figure(&read_to_string("/proc/self/status").ok()?, "VmHWM:")?)
}

/// How many more mappings of this many `bytes` fit under `ulimit -v` and `ulimit -d`.
pub fn room_for_mappings(bytes: usize) -> usize {
    under_ulimit(Path::new("/")).map_or(usize::MAX, |room| (room / bytes as u64) as usize)
}

/// Fails unless `needed` more bytes can be had.
pub(crate) fn require(needed: u64) -> Result<(), Shortage> {
    if let Some(available) = available(Path::new("/")).filter(|&available| available < needed) {
        return Err(Shortage { needed, available: Some(available) });
    }
    // The pages are never touched, so this only asks whether the allocator would give them.
    let mut probe = Vec::<u8>::new();
    let reserved =
        usize::try_from(needed).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(&probe);
    if reserved { Ok(()) } else { Err(Shortage { needed, available: None }) }
}

/// The least that Linux leaves this process: on the machine, under its resource limits, and in its
/// control groups. `root` holds `proc` and `sys`.
fn available(root: &Path) -> Option<u64> {
    let groups = groups(root).into_iter().map(|(_, left)| left);
    groups.chain(under_ulimit(root)).chain(on_machine(root)).min()
}

/// The identity of each group with a limit that this process is in or below, and what is left in it.
fn groups(root: &Path) -> Vec<(u64, u64)> {
    let proc = |name: &str| read_to_string(root.join("proc").join(name)).unwrap_or_default();
    let (memberships, mounts) = (proc("self/cgroup"), proc("self/mountinfo"));
    let of_tree = |tree: Hierarchy| tree.groups(root, &memberships, &mounts).unwrap_or_default();
    [CGROUP_V1, CGROUP_V2].map(of_tree).concat()
}

/// The inode of a group's `directory`. Its path may be the same in two containers.
fn identity(directory: &Path) -> u64 {
    #[cfg(unix)]
    let inode = |metadata: std::fs::Metadata| std::os::unix::fs::MetadataExt::ino(&metadata);
    #[cfg(not(unix))]
    let inode = |_| 0;
    directory.metadata().map_or(0, inode)
}

/// What the limits on this process's address space and its data leave, if it has any.
fn under_ulimit(root: &Path) -> Option<u64> {
    let own = |name: &str| read_to_string(root.join("proc/self").join(name)).unwrap_or_default();
    let limits = own("limits");
    let left_of = |limit, used| {
        let limit = figure(&limits, limit)?;
        Some(limit.saturating_sub(1024 * figure(&own("status"), used).unwrap_or(0)))
    };
    let left = [left_of("Max address space", "VmSize:"), left_of("Max data size", "VmData:")];
    left.into_iter().flatten().min()
}

fn on_machine(root: &Path) -> Option<u64> {
    Some(1024 * figure(&read_to_string(root.join("proc/meminfo")).ok()?, "MemAvailable:")?)
}

/// A version of the tree of control groups, by what it calls things.
struct Hierarchy {
    /// What marks it in `/proc/self/cgroup` and among the options of its mount.
    controller: &'static str,
    file_system: &'static str,
    usual_mount: &'static str,
    limit: &'static str,
    /// The entries of `memory.stat` for memory that cannot be reclaimed, as cached files can.
    held: [&'static str; 2],
}

const CGROUP_V1: Hierarchy = Hierarchy {
    controller: "memory",
    file_system: "cgroup",
    usual_mount: "/sys/fs/cgroup/memory",
    limit: "memory.limit_in_bytes",
    held: ["total_rss ", "total_shmem "],
};

const CGROUP_V2: Hierarchy = Hierarchy {
    controller: "",
    file_system: "cgroup2",
    usual_mount: "/sys/fs/cgroup",
    limit: "memory.max",
    held: ["anon ", "shmem "],
};

/// Where a control group and all below it appear as directories.
struct Mount {
    group: PathBuf,
    directory: PathBuf,
}

impl Hierarchy {
    /// As [`groups`], in this hierarchy.
    fn groups(&self, root: &Path, memberships: &str, mounts: &str) -> Option<Vec<(u64, u64)>> {
        let own = Path::new(self.own_group(memberships).unwrap_or("/"));
        let usual = Mount { group: "/".into(), directory: self.usual_mount.into() };
        let mut mounts = mounts.lines().filter_map(|line| self.mount(line));
        let mount = mounts.find(|mount| own.starts_with(&mount.group)).unwrap_or(usual);
        let top = root.join(mount.directory.strip_prefix("/").ok()?);
        let groups = own.strip_prefix(&mount.group).ok()?.ancestors();
        let limited = |group: PathBuf| Some((identity(&group), self.left_in(&group)?));
        Some(groups.map(|group| top.join(group)).filter_map(limited).collect())
    }

    fn own_group<'a>(&self, memberships: &'a str) -> Option<&'a str> {
        memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|name| name == self.controller).then_some(group)
        })
    }

    /// The mount in a `line` of `mountinfo`, if it is of this hierarchy.
    fn mount(&self, line: &str) -> Option<Mount> {
        let (place, kind) = line.split_once(" - ")?;
        let mut paths = place.split(' ').skip(3).map(unescaped);
        let mut options = kind.rsplit(' ').next()?.split(',');
        let is_ours = kind.split(' ').next() == Some(self.file_system)
            && (self.controller.is_empty() || options.any(|name| name == self.controller));
        is_ours.then_some(Mount { group: paths.next()?, directory: paths.next()? })
    }

    fn left_in(&self, group: &Path) -> Option<u64> {
        let own = figure(&read_to_string(group.join(self.limit)).ok()?, "")?;
        let stat = read_to_string(group.join("memory.stat")).unwrap_or_default();
        // Version 1 also tells of limits above what is mounted.
        let limit = figure(&stat, "hierarchical_memory_limit ").map_or(own, |above| above.min(own));
        Some(limit.saturating_sub(self.held.iter().filter_map(|name| figure(&stat, name)).sum()))
    }
}

/// A path of `mountinfo`, which writes blanks and backslashes in octal.
fn unescaped(path: &str) -> PathBuf {
    path.replace("\\040", " ").replace("\\011", "\t").replace("\\134", "\\").into()
}

/// The number that follows `label` at the start of a line of `text`.
fn figure(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exabyte_is_refused_and_a_small_job_is_not() {
        assert!(matches!(check(1 << 60), Err(Shortage { .. })));
        assert_eq!(check(TRIFLE + 1), Ok(()));
    }

    /// A machine with 1,024,000 bytes free and these further files.
    #[cfg(not(loom))]
    fn root_with(files: &[(&str, &str)]) -> tempfile::TempDir {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in [("proc/meminfo", "MemAvailable:   1000 kB\n")].iter().chain(files) {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        root
    }

    #[cfg(not(loom))]
    fn available_with(files: &[(&str, &str)]) -> u64 {
        available(root_with(files).path()).unwrap()
    }

    #[test]
    #[cfg(all(unix, not(loom)))]
    fn ranks_add_up_in_the_groups_that_they_share() {
        const GB: u64 = 1_000_000_000;
        let root = root_with(&[
            ("proc/meminfo", "MemAvailable: 1000000000 kB\n"),
            ("proc/self/cgroup", "0::/job/task\n"),
            ("sys/fs/cgroup/job/memory.max", "8000000000\n"),
            ("sys/fs/cgroup/job/task/memory.max", "3000000000\n"),
        ]);
        let job = identity(&root.path().join("sys/fs/cgroup/job"));
        let short = |[on_machine, in_job]: [usize; 2], each| {
            let sharing = Sharing { on_machine, in_groups: vec![(job, in_job)] };
            sharing
                .check_under(root.path(), each)
                .err()
                .map(|own| (own.needed, own.available.unwrap()))
        };
        assert_eq!(short([4, 4], 2 * GB), None);
        assert_eq!(short([5, 5], 2 * GB), Some((10 * GB, 8 * GB)));
        assert_eq!(short([5, 1], 2 * GB), None);
        assert_eq!(short([2, 2], 4 * GB), Some((4 * GB, 3 * GB)));
        assert_eq!(short([600, 1], 2 * GB), Some((1200 * GB, 1024 * GB)));
    }

    #[test]
    #[cfg(not(loom))]
    fn the_tightest_group_above_the_process_counts_in_version_2() {
        let with_step = |limit| {
            available_with(&[
                ("proc/self/cgroup", "0::/slurm/job:7/step\n"),
                ("sys/fs/cgroup/slurm/memory.max", "9000\n"),
                ("sys/fs/cgroup/slurm/memory.stat", "anon 3000\nfile 4000\nshmem 500\n"),
                ("sys/fs/cgroup/slurm/job:7/memory.max", "max\n"),
                ("sys/fs/cgroup/slurm/job:7/step/memory.max", limit),
                ("sys/fs/cgroup/slurm/job:8/memory.max", "1\n"),
            ])
        };
        assert_eq!(["max\n", "6000\n", "2000\n"].map(with_step), [5500, 5500, 2000]);
        assert_eq!(available_with(&[("sys/fs/cgroup/memory.max", "70\n")]), 70);
        assert_eq!(available_with(&[("sys/fs/cgroup/memory.max", "max\n")]), 1_024_000);
    }

    #[test]
    #[cfg(not(loom))]
    fn version_1_is_found_wherever_it_is_mounted() {
        let mounts = "30 25 0:26 / /sys/fs/cgroup/unified rw shared:4 - cgroup2 cgroup2 rw\n\
                      31 25 0:27 / /cpu rw - cgroup cgroup rw,cpu\n\
                      32 25 0:28 /box /my\\040groups rw shared:9 - cgroup cgroup rw,memory,pids\n";
        let with_stat = |stat| {
            available_with(&[
                ("proc/self/cgroup", "5:cpu:/other\n4:memory,pids:/box/job\n0::/\n"),
                ("proc/self/mountinfo", mounts),
                ("my groups/memory.limit_in_bytes", "8000\n"),
                ("my groups/memory.stat", "rss 1\ntotal_rss 1000\ntotal_cache 6000\n"),
                ("my groups/job/memory.limit_in_bytes", "9223372036854771712\n"),
                ("my groups/job/memory.stat", stat),
            ])
        };
        assert_eq!(with_stat("total_rss 900\n"), 7000);
        assert_eq!(with_stat("hierarchical_memory_limit 5000\ntotal_rss 900\n"), 4100);
    }

    #[test]
    #[cfg(not(loom))]
    fn the_address_space_in_use_counts_against_its_limit() {
        let with_limits = |limits| {
            let status = "VmSize:\t  100 kB\nVmData:\t   10 kB\n";
            available_with(&[("proc/self/limits", limits), ("proc/self/status", status)])
        };
        assert_eq!(with_limits("Max address space   202400   unlimited   bytes\n"), 100_000);
        assert_eq!(with_limits("Max data size   20240   unlimited   bytes\n"), 10_000);
        assert_eq!(with_limits("Max address space   unlimited   unlimited   bytes\n"), 1_024_000);
    }
}

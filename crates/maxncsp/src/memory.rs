//! How much memory a search may take without harming the machine.

use std::{fs, path::Path};

use crate::Settings;

/// Half of the memory that this process could get: the least of the machine's memory, what its control
/// groups allow, and its own resource limits. Outside Linux it is the default of [`Settings`].
///
/// What happens to be free does not count: the limit can steer a search, and a run must be repeatable.
#[must_use]
pub fn default_memory_limit() -> usize {
    obtainable(Path::new("/")).map_or(Settings::default().memory_limit(), |bytes| (bytes / 2).max(1))
}

fn obtainable(root: &Path) -> Option<usize> {
    let read = |path: &Path| fs::read_to_string(root.join(path)).unwrap_or_default();
    let number_after = |text: &str, key: &str| -> Option<usize> {
        text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
    };
    let installed = number_after(&read("proc/meminfo".as_ref()), "MemTotal:");
    let own = read("proc/self/limits".as_ref());
    let mut limits = vec![
        installed.map(|kibibytes| kibibytes.saturating_mul(1024)),
        number_after(&own, "Max address space"),
        number_after(&own, "Max data size"),
    ];
    for line in read("proc/self/cgroup".as_ref()).lines() {
        let (mount, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        limits.extend(groups.map(|group| number_after(&read(&Path::new(mount).join(group).join(file)), "")));
    }
    limits.into_iter().flatten().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_counts() {
        let root = tempfile::tempdir().unwrap();
        let after_writing = |path: &str, text: &str| {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
            obtainable(root.path())
        };
        assert_eq!(after_writing("proc/self/cgroup", "4:memory:/old\n0::/jobs/mine\n"), None);
        assert_eq!(after_writing("proc/meminfo", "MemTotal:   50 kB\nMemAvailable: 9 kB\n"), Some(51_200));
        assert_eq!(after_writing("sys/fs/cgroup/jobs/mine/memory.max", "max\n"), Some(51_200));
        assert_eq!(after_writing("sys/fs/cgroup/jobs/memory.max", "40000\n"), Some(40_000));
        assert_eq!(after_writing("sys/fs/cgroup/memory/memory.limit_in_bytes", "30000\n"), Some(30_000));
        let own =
            "Max data size   unlimited   unlimited   bytes\nMax address space   20000   unlimited   bytes\n";
        assert_eq!(after_writing("proc/self/limits", own), Some(20_000));
    }
}

//! How much memory the system lets this process have. Only Linux says.

use std::path::Path;
use std::sync::OnceLock;

/// Swap counts only towards this much memory, since a run that lives in swap makes no headway.
const MOST_WITH_SWAP: u64 = 8 << 30;

/// The bytes of the machine, or of the tightest cgroup around the process.
pub(super) fn memory() -> Option<usize> {
    static BYTES: OnceLock<Option<usize>> = OnceLock::new();
    *BYTES.get_or_init(|| {
        let bytes = memory_in(&|path| std::fs::read_to_string(path).ok())?;
        Some(usize::try_from(bytes).unwrap_or(usize::MAX))
    })
}

fn memory_in(read: &dyn Fn(&Path) -> Option<String>) -> Option<u64> {
    let totals = read(Path::new("/proc/meminfo"))?;
    let total = |name: &str| {
        let value = totals.lines().find_map(|line| line.strip_prefix(name))?;
        Some(value.split_whitespace().next()?.parse::<u64>().ok()? << 10)
    };
    let (ram, swap) = (total("MemTotal:")?, total("SwapTotal:").unwrap_or(0));
    let mut least = ram.max((ram + swap).min(MOST_WITH_SWAP));
    for line in read(Path::new("/proc/self/cgroup")).unwrap_or_default().lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, controllers, group] if controllers.split(',').any(|it| it == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group)
            }
            _ => continue,
        };
        // Each group above bounds it too, and a container sees its own at the root.
        let limits = (Path::new(group.trim_start_matches('/')).ancestors())
            .filter_map(|it| read(&Path::new(root).join(it).join(file))?.trim().parse().ok());
        least = limits.fold(least, u64::min);
    }
    Some(least)
}

#[test]
fn the_tightest_of_the_machine_and_its_groups_counts() {
    let memory = |files: &[(&str, &str)]| {
        memory_in(&|path| files.iter().find(|it| Path::new(it.0) == path).map(|it| it.1.into()))
    };
    let machine = ("/proc/meminfo", "MemTotal:  16777216 kB\nSwapTotal: 4194304 kB\n");
    assert_eq!(memory(&[]), None);
    assert_eq!(memory(&[machine]), Some(16 << 30));
    let small = ("/proc/meminfo", "MemTotal: 2097152 kB\nSwapTotal: 1048576 kB\n");
    assert_eq!(memory(&[small]), Some(3 << 30));
    let nested = [
        machine,
        ("/proc/self/cgroup", "0::/a/b\n"),
        ("/sys/fs/cgroup/a/b/memory.max", "max\n"),
        ("/sys/fs/cgroup/a/memory.max", "5000\n"),
    ];
    assert_eq!(memory(&nested), Some(5000));
    let container = [
        machine,
        ("/proc/self/cgroup", "5:cpu:/x\n4:memory:/docker/1\n"),
        ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n"),
    ];
    assert_eq!(memory(&container), Some(7000));
}

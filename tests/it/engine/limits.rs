//! An endless description stops at a limit, with its flag and the clause that was growing.

use std::time::Duration;

use rddc::{Cancel, Compiler, Dataset, ErrorKind, Limits};

use super::call;

const COUNT: &str = "<n>0</n>\nup: <n>$S:m</n> <- <n>$S:n</n>, Add($S:n, 1, $S:m) .\nquery q: <is>$S:n</is> <- <n>$S:n</n> .";
const NEST: &str =
    "<a/>\nwrap: <a> <b>$E:x</b> </a> <- <a>$E:x</a> .\nquery q: <is>$E:x</is> <- <a>$E:x</a> .";
const DOUBLE: &str = "<a>x</a>\n<a>$S:xx</a> <- <a>$S:x</a>, Concat($S:x, $S:x, $S:xx) .\nquery q: <is>$S:x</is> <- <a>$S:x</a> .";
const TWINS: &str = "<a> <b/> </a>\n<a> <l>$E:x</l> <r>$E:x</r> </a> <- <a>$E:x</a> .\nquery q: <is>$E:x</is> <- <a>$E:x</a> .";

#[test]
fn each_limit_is_reported_with_its_flag() {
    let wide: String = (0..30).map(|n| format!("<c{n}/>")).collect();
    let split = format!("<r>{wide}</r>\nquery q: <half>$E:a</half> <- <r> $E:a $E:_ </r> .");
    let cases: [(&str, &[&str], &str); 7] = [
        ("limit_facts", &["--max-facts", "1000"], COUNT),
        ("limit_memory", &["--max-memory", "100K"], COUNT),
        ("limit_time", &["--timeout", "1"], COUNT),
        ("limit_depth", &[], NEST),
        ("limit_text", &["--max-value-bytes", "1M"], DOUBLE),
        ("limit_element", &[], TWINS),
        ("limit_splits", &[], &split),
    ];
    for (name, flags, source) in cases {
        let message = call(source, &[], &[&["run"], flags].concat()).failed(3);
        snapshot!("engine", name, format!("{source}\n\n$ rddc run {}\n{message}", flags.join(" ")));
    }
}

#[test]
fn deep_data_overflows_no_stack() {
    let depth = 50_000;
    let deep = format!("{}<x/>{}", "<a>".repeat(depth), "</a>".repeat(depth));
    let source = "@data \"d.xml\" . query q: <$I:around> <y/> </$I:around> <- <$I:around> <x/> </$I:around> .";
    let args = ["run", "--max-depth", "60000", "--format", "count"];
    assert_eq!(call(source, &[("d.xml", &deep)], &args).ok(), "1\n");
}

#[test]
fn stats_go_to_standard_error_and_nothing_else_does() {
    let source = "<a/> query q: <b/> <- <a/> .";
    assert_eq!(call(source, &[], &["run"]).err, "");
    let stats = call(source, &[], &["run", "--stats"]).err;
    let phases: Vec<_> = stats.lines().filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(phases, ["compile", "load", "evaluate", "write"]);
}

/// A description whose query asks for a relation in 2³⁰ ways, each of which the compiler follows.
fn endless_to_compile() -> String {
    let element = |value: &dyn Fn(usize) -> String| {
        format!("<p {}/>", Vec::from_iter((0..30).map(|n| format!("a{n}={}", value(n)))).join(" "))
    };
    let head = element(&|n| format!("$S:x{n}"));
    let rules = (0..30).map(|free| {
        let call = element(&|n| if n == free { "$S:y".into() } else { format!("$S:x{n}") });
        format!("{head} <- {call}, <n>$S:x{free}</n> .\n")
    });
    format!("{}query q: <a/> <- {} .", String::from_iter(rules), element(&|_| "\"1\"".into()))
}

#[test]
fn the_timeout_and_cancelling_stop_the_compiler() {
    let source = endless_to_compile();
    let message = call(&source, &[], &["run", "--timeout", "0.2"]).failed(3);
    assert!(message.contains("--timeout"), "{message}");

    let (compiler, mut limits) = (Compiler::new().source("a.rdd", &source), Limits::default());
    limits.timeout = Some(Duration::from_millis(200));
    assert_eq!(compiler.clone().limits(limits).compile().unwrap_err().kind(), ErrorKind::Limit);

    let cancel = Cancel::new();
    let compiler = compiler.cancel_on(&cancel);
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(200));
        cancel.cancel();
    });
    assert_eq!(compiler.compile().unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn cancelling_stops_the_planner_and_leaves_the_program_whole() {
    let program =
        Compiler::new().source("a.rdd", "<a/> query q: <b/> <- <a/> .").compile().unwrap();
    let (dataset, cancel) = (Dataset::new(), Cancel::new());
    cancel.cancel();
    let run = program.run(&dataset).cancel_on(&cancel);
    assert_eq!(run.predicates().unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(run.explain().unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(program.run(&dataset).answers().unwrap().len(), 1);
}

#[test]
fn the_memory_of_a_host_does_not_count() {
    let held = std::hint::black_box(vec![1u8; 64 << 20]);
    let program =
        Compiler::new().source("a.rdd", "<a/> query q: <b/> <- <a/> .").compile().unwrap();
    let mut limits = Limits::default();
    limits.memory_bytes = 1 << 20;
    assert_eq!(program.run(&Dataset::new()).limits(limits).answers().unwrap().len(), 1);
    drop(held);
}

#[test]
#[cfg(target_os = "linux")]
fn the_process_stays_near_its_memory_and_leaves_no_file() {
    const PEAK: &str = "import resource, subprocess, sys
status = subprocess.run(sys.argv[1:]).returncode
print(status, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10)";
    let numbers: String = (0..1700).map(|n| format!("<n>{n}</n>")).collect();
    let pairs = format!("{numbers} query q: <p a=$S:a b=$S:b/> <- <n>$S:a</n>, <n>$S:b</n> .");
    // The first runs out while it derives, and the second while it writes.
    let longer = DOUBLE.replace("$S:x, $S:x,", "$S:x, \"abcdefghij\",");
    for source in [&longer, &pairs] {
        let scratch = crate::support::Scratch::new(&[("a.rdd", source), ("out.xml", "old")]);
        let done = crate::support::python()
            .current_dir(scratch.path())
            .args(["-c", PEAK, env!("CARGO_BIN_EXE_rddc"), "run", "a.rdd"])
            .args(["--max-memory", "80M", "-o", "out.xml"])
            .output()
            .unwrap();
        let (printed, message) = (String::from_utf8(done.stdout), String::from_utf8(done.stderr));
        let (printed, message) = (printed.unwrap(), message.unwrap());
        let (status, megabytes) = printed.trim().split_once(' ').unwrap();
        assert!(status == "3" && message.contains("--max-memory"), "{printed}{message}");
        assert!((60..=100).contains(&megabytes.parse::<u32>().unwrap()), "{printed}");
        assert_eq!(scratch.read("out.xml"), "old");
        assert_eq!(std::fs::read_dir(scratch.path()).unwrap().count(), 2);
    }
}

//! Several processes on loopback.

use std::fmt::Write;
use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

use crate::support::{Outcome, Scratch, project, rddc_in, shared};

/// The hosts of one cluster.
struct Hosts(Scratch, usize);

impl Hosts {
    fn new(count: usize) -> Self {
        // Below the ports that systems give to outgoing connections, which could take one meanwhile.
        static NEXT: AtomicU32 = AtomicU32::new(0);
        let port = || {
            10_000
                + (std::process::id() % 200 * 100 + NEXT.fetch_add(1, Ordering::Relaxed)) % 20_000
        };
        let free = std::iter::repeat_with(|| format!("127.0.0.1:{}\n", port()))
            .filter(|it| TcpListener::bind(it.trim()).is_ok());
        Self(Scratch::new(&[("hosts", &free.take(count).collect::<String>())]), count)
    }

    fn start(&self, folder: &Path, args: &[&str], process: usize) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rddc"));
        command.current_dir(folder).args(args).arg("--cluster").arg(self.0.path().join("hosts"));
        command
            .args(["--process", &process.to_string()])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command.spawn().unwrap()
    }

    fn run(&self, folder: &Path, args: &[&str]) -> Vec<Outcome> {
        ends((0..self.1).map(|process| self.start(folder, args, process)).collect())
    }

    /// What process 0 prints. The others must print nothing.
    fn printed(&self, folder: &Path, args: &[&str]) -> String {
        let mut all: Vec<_> = self.run(folder, args).into_iter().map(Outcome::ok).collect();
        assert_eq!(all.split_off(1).concat(), "");
        all.concat()
    }
}

fn ends(children: Vec<Child>) -> Vec<Outcome> {
    children.into_iter().map(|child| Outcome::of(child.wait_with_output().unwrap())).collect()
}

/// Large enough to be split by lines.
fn dump() -> String {
    let mut text =
        "<urn:x:p0> <http://www.w3.org/2000/01/rdf-schema#range> <urn:x:Class> .\n".to_owned();
    for n in 0..2500 {
        let graph = ["", "<urn:x:graph> "][usize::from(n % 5 == 0)];
        writeln!(text, "<urn:x:thing{n}> <urn:x:p{}> _:b{} {graph}.", n % 3, n % 41).unwrap();
        writeln!(text, "<urn:x:thing{n}> <urn:x:label> \"the thing that has the number {n}\"@en .")
            .unwrap();
    }
    text
}

const GROUPS: &str = "SELECT ?o (COUNT(*) AS ?n) (MIN(?l) AS ?first) { ?s ?p ?o ; <urn:x:label> ?l . ?o a <urn:x:Class>
    FILTER NOT EXISTS { GRAPH ?g { ?s ?p ?o } } } GROUP BY ?o ORDER BY DESC(?n) ?first";

fn data() -> Scratch {
    let more = "@prefix x: <urn:x:> . x:thing5 x:p2 _:b1, [ x:label 'unnamed' ] . x:thing0 x:label 'again' .";
    Scratch::new(&[
        ("dump.nq", &dump()),
        ("a.ttl", "@prefix y: <urn:y:> . y:a y:b y:c ."),
        ("b.ttl", more),
        ("groups.rq", GROUPS),
    ])
}

const DATA: [&str; 8] =
    ["--use", "rdfs", "--data", "a.ttl", "--data", "dump.nq", "--data", "b.ttl"];

#[test]
fn the_first_process_prints_what_one_alone_does() {
    let (scratch, hosts) = (data(), Hosts::new(3));
    for call in [
        &["model", "-f", "trig"][..],
        &["model", "--derived", "-f", "count"],
        &["run", "groups.rq", "-f", "csv"],
    ] {
        let args = [call, &DATA].concat();
        let expected = scratch.rddc(&args).ok();
        assert!(expected.len() > 2 && hosts.printed(scratch.path(), &args) == expected, "{call:?}");
    }
}

#[test]
fn the_examples_print_the_same() {
    let hosts = Hosts::new(2);
    for call in [
        "run examples/team.rdd",
        "run examples/lines.rdd",
        "run examples/repairs.rdd",
        "model examples/orders.rdd -f xml",
    ] {
        let args: Vec<_> = call.split(' ').collect();
        assert_eq!(hosts.printed(project(), &args), rddc_in(project(), &args).ok());
    }
}

#[test]
fn documents_keep_their_order_across_processes() {
    let rules = r#"@document . query all: <all>$S:all</all> <- $S:all = join $S:t "," { <item>$S:t</item> } ."#;
    let scratch = Scratch::new(&[("all.rdd", rules)]);
    (0..5).for_each(|n| {
        scratch.write(
            &format!("data/{n}.xml"),
            format!("<l><item>{}</item><item>a{n}</item></l>", 9 - n),
        )
    });
    let out = Hosts::new(3)
        .printed(scratch.path(), &["run", "all.rdd", "--data", "data", "--data", "./data/1.xml"]);
    assert!(out.contains("<all>9,a0,8,a1,7,a2,6,a3,5,a4</all>"), "{out}");
}

#[test]
fn parts_make_the_whole_and_do_not_overlap() {
    let (scratch, hosts) = (data(), Hosts::new(3));
    scratch.write(
        "labels.rdd",
        "@graph . query q: <r>$S:l</r> <- <rdf:Description rdf:about=$S:_> <$S:_>$S:l</> </> .",
    );
    for (call, extension) in [(&["model"][..], "nq"), (&["run", "labels.rdd"], "jsonl")] {
        let expected = scratch.rddc(&[call, &DATA, &["-f", extension]].concat()).ok();
        assert_eq!(
            hosts.printed(
                scratch.path(),
                &[call, &DATA, &["-o", &format!("part-{{process}}.{extension}")]].concat()
            ),
            ""
        );
        let parts = [0, 1, 2].map(|process| scratch.read(&format!("part-{process}.{extension}")));
        assert!(parts.iter().all(|part| 4 * part.len() > expected.len()));
        let (mut found, mut expected) = (
            Vec::from_iter(parts.iter().flat_map(|it| it.lines())),
            Vec::from_iter(expected.lines()),
        );
        found.sort_unstable();
        expected.sort_unstable();
        assert!(found == expected, "{call:?}");
    }
}

#[test]
fn blank_nodes_keep_their_labels_in_parts_and_the_first_answers_ask() {
    let scratch = Scratch::new(&[
        ("data.ttl", "<urn:a> <urn:p> [ <urn:q> 1 ], [ <urn:q> 2 ], (1 2) ."),
        ("ask.rq", "ASK { ?s ?p ?o }"),
    ]);
    let hosts = Hosts::new(3);
    hosts.printed(scratch.path(), &["model", "--data", "data.ttl", "-o", "{process}.ttl"]);
    scratch.write("all.ttl", ["0.ttl", "1.ttl", "2.ttl"].map(|it| scratch.read(it)).concat());
    let [whole, parts] =
        ["data.ttl", "all.ttl"].map(|it| scratch.rddc(&["model", "--data", it, "-f", "nt"]).ok());
    assert_eq!(parts.replace("_:f1_", "_:"), whole);
    hosts.printed(scratch.path(), &["run", "ask.rq", "--data", "data.ttl", "-o", "{process}.csv"]);
    assert!(scratch.read("0.csv").contains("true"));
}

/// Only the files that the test wrote are there.
fn assert_no_output(scratch: &Scratch, files: usize) {
    assert_eq!(std::fs::read_dir(scratch.path()).unwrap().count(), files);
}

#[test]
fn a_process_with_another_program_or_other_arguments_is_refused_by_all() {
    let (scratch, hosts) = (data(), Hosts::new(3));
    scratch.write("other.rq", "ASK {}");
    let others = [
        (&["run", "other.rq"][..], "program"),
        (&["run", "groups.rq", "--data", "a.ttl"], "data files"),
        (&["run", "groups.rq", "--base", "urn:other:"], "data files"),
        (&["model", "groups.rq"], "arguments"),
    ];
    for (other, difference) in others {
        let call = |process| if process == 1 { other } else { &["run", "groups.rq"] };
        let start = |process| {
            hosts.start(
                scratch.path(),
                &[call(process), &["-o", "{process}.csv"]].concat(),
                process,
            )
        };
        for outcome in ends((0..3).map(start).collect()) {
            assert!(
                outcome.status > 0 && outcome.err.contains(&format!("in its {difference}")),
                "{outcome:?}"
            );
        }
        assert_no_output(&scratch, 5);
    }
}

#[test]
fn a_fault_in_one_share_has_its_line_in_the_whole_file_and_stops_all() {
    let scratch = Scratch::new(&[("dump.nq", &(dump() + "<urn:a> <urn:b> .\n"))]);
    for outcome in
        Hosts::new(3).run(scratch.path(), &["model", "--data", "dump.nq", "-o", "{process}.nt"])
    {
        assert!(outcome.failed(1).contains("dump.nq:5002:17"));
    }
    assert_no_output(&scratch, 1);
}

/// Three processes that count without end, once they have loaded their data.
fn endless(scratch: &Scratch, hosts: &Hosts) -> Vec<Child> {
    scratch.write("count.rdd", r#"<n>0</n> <n>$S:m</n> <- <n>$S:n</n>, Add($S:n, 1, $S:m) . query q: <r>$S:n</r> <- <n>$S:n</n> ."#);
    let args = ["run", "count.rdd", "--stats", "--timeout", "120", "-o", "{process}.xml"];
    let mut children: Vec<_> =
        (0..3).map(|process| hosts.start(scratch.path(), &args, process)).collect();
    for child in &mut children {
        let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().starts_with("load")));
    }
    std::thread::sleep(std::time::Duration::from_millis(500));
    children
}

#[test]
fn if_one_is_killed_the_others_say_so_and_leave_no_file() {
    let (scratch, hosts) = (Scratch::new(&[]), Hosts::new(3));
    let mut children = endless(&scratch, &hosts);
    children[1].kill().unwrap();
    children.remove(1).wait().unwrap();
    for outcome in ends(children) {
        let said = outcome.failed(1);
        assert!(
            said.starts_with("error: lost process 1 at 127.0.0.1:") && said.lines().count() == 1,
            "{said}"
        );
    }
    assert_no_output(&scratch, 1);
}

#[test]
#[ignore = "waits 15 seconds, and needs `kill`"]
fn a_process_that_falls_silent_counts_as_dead() {
    let (scratch, hosts) = (Scratch::new(&[]), Hosts::new(3));
    let mut children = endless(&scratch, &hosts);
    let mut silent = children.remove(2);
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -STOP {}", silent.id())])
            .status()
            .unwrap()
            .success()
    );
    let outcomes = ends(children);
    silent.kill().unwrap();
    silent.wait().unwrap();
    outcomes.into_iter().for_each(|it| assert!(it.failed(1).contains("it no longer answers")));
    assert_no_output(&scratch, 1);
}

#[test]
#[ignore = "waits 25 seconds"]
fn a_process_that_never_comes_is_named() {
    let (scratch, hosts) = (data(), Hosts::new(3));
    let start =
        |process| hosts.start(scratch.path(), &["run", "groups.rq", "-o", "out.csv"], process);
    for outcome in ends([0, 2].map(start).into()) {
        let said = outcome.failed(1);
        assert!(
            said.contains("process 1 at 127.0.0.1:") && said.contains("has not come"),
            "{said}"
        );
    }
    assert_no_output(&scratch, 4);
}

#[test]
fn wrong_hosts_are_reported_before_anything_listens() {
    let scratch = Scratch::new(&[("q.rq", "ASK {}")]);
    let calls = [
        ("127.0.0.1:1\n127.0.0.1\n", "0"),
        ("# two\n127.0.0.1:1\n\n127.0.0.1:1", "0"),
        ("127.0.0.1:1\n", "1"),
    ];
    let said = calls.map(|(hosts, process)| {
        scratch.write("hosts", hosts);
        scratch.rddc(&["run", "q.rq", "--cluster", "hosts", "--process", process]).failed(2)
    });
    snapshot!("live", "hosts", said.concat());
}

#[test]
#[ignore = "needs ../shared"]
fn lubm_gives_its_rows_on_three_processes() {
    let (folder, hosts) = (shared("suites/lubm"), Hosts::new(3));
    for (number, count) in (1..).zip([4, 0, 6, 34, 719, 7790, 67, 7790, 208, 4, 224, 15, 1, 5916]) {
        let query = format!("queries/q{number}.rq");
        let args = [
            "run",
            &query,
            "--use",
            "owl-rl",
            "--data",
            "univ-bench.owl",
            "--data",
            "data",
            "-f",
            "csv",
        ];
        // The batch evaluator's rows are compared with the reference in `onto`.
        let table = hosts.printed(&folder, &args);
        assert_eq!(table.lines().count(), count + 1, "query {number}");
        assert!(table == rddc_in(&folder, &args).ok(), "query {number}");
    }
}

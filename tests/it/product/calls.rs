//! Slips on the command line, and what the commands say to them.

use crate::support::{Outcome, Scratch};

const FILES: [(&str, &str); 9] = [
    ("a.rdd", "@import \"lib.rdd\" . @data \"own.ttl\" . query q: <b/> <- <a/> ."),
    ("lib.rdd", "<a/> ."),
    ("own.ttl", "@prefix : <http://example.org/> . :s :n \"1\" ."),
    ("more/p.ttl", "<a:s> <a:p> <a:o> ."),
    ("doc.xml", "<doc/>"),
    ("s.sapl", "<a:s> <a:p> <a:o> ."),
    ("who.rdd", "query q($S:w): <b>$S:w</b> <- <a/> . <a/> ."),
    ("lost.rdd", "@data \"lost.ttl\" . <a/> ."),
    ("n.n3", "1 <a:p> <a:o> ."),
];

fn call(scratch: &Scratch, line: &str) -> Outcome {
    let words = shlex::split(line).unwrap();
    scratch.rddc(&words.iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn no_command_overwrites_its_input() {
    let scratch = Scratch::new(&FILES);
    call(&scratch, "compile a.rdd -o a.bin").ok();
    let commands = ["run -f xml", "model -f count", "explain -f text", "why --fact <a/> -f text"];
    let commands = commands.into_iter().chain(["translate --to prolog"]);
    let outputs = ["a.rdd", "more/../lib.rdd", "own.ttl", "more/p.ttl"];
    let lines = commands.flat_map(|it| outputs.map(|to| format!("{it} a.rdd --data more -o {to}")));
    let others = [
        "trace a.rdd -o lib.rdd",
        "compile a.rdd -o a.rdd",
        "run a.bin -o a.bin",
        "run a.bin -o own.ttl",
        "model --data own.ttl -o own.ttl",
        "step s.sapl -o s.sapl",
        "test a.rdd --junit a.rdd",
    ];
    for line in lines.chain(others.map(String::from)) {
        assert!(call(&scratch, &line).failed(2).contains("is an input"), "{line}");
    }
    assert!(FILES.iter().all(|(name, text)| scratch.read(name) == *text));
}

#[test]
fn the_extension_chooses_the_format() {
    let scratch = Scratch::new(&FILES);
    for (command, name, start) in [
        ("why a.rdd --fact <a/>", "w.json", "{"),
        ("why a.rdd --fact <a/> -f text", "w.json", "<a/>"),
        ("explain a.rdd", "e.dot", "digraph"),
        ("explain a.rdd", "e.txt", "%%%"),
        ("model a.rdd", "m.out", "@prefix"),
        ("model a.rdd -f count", "m.gz", "1"),
    ] {
        call(&scratch, &format!("{command} -o {name}")).ok();
        assert!(scratch.read(name).starts_with(start), "{command} -o {name}");
    }
}

#[test]
fn slips_get_advice() {
    let scratch = Scratch::new(&FILES);
    call(&scratch, "compile a.rdd").ok();
    let calls = [
        ("model a.rdd -o o.nt.gz", 2),
        ("model a.rdd -o o.trix", 2),
        ("why a.rdd --fact <a/> -o o.csv", 2),
        ("step s.sapl -o o.ttl", 2),
        ("check lost.rdd", 0),
        ("check a.rdd --read-data", 0),
        ("model lib.rdd", 0),
        ("model --data doc.xml", 0),
        ("model a.rdd --derived", 0),
        ("model n.n3", 0),
        ("model n.n3 --raw", 0),
        ("run who.rdd -p w=a -p w=b", 2),
        ("step s.sapl --max-steps 1K --max-facts 1M", 0),
        ("why a.rdd --fact '?x :n 1'", 1),
        ("translate a.rddc --to prolog", 2),
    ];
    let said = calls
        .map(|(line, status)| format!("$ rddc {line}\n{}", call(&scratch, line).failed(status)));
    snapshot!("product", "slips", said.join("\n"));
    assert!(call(&scratch, "check lost.rdd --read-data").failed(1).contains("lost.ttl"));
    assert!(!call(&scratch, "compile --help").ok().contains("flatten"));
}

#[test]
fn directives_are_checked_and_a_test_overrides_the_setup() {
    let scratch = Scratch::new(&[]);
    let suite = |directives: &str| {
        scratch.write("who.rdd", format!("{directives}\n{}", FILES[6].1));
        call(&scratch, "test --update")
    };
    let mistyped = suite("% @tset -p w=a");
    assert!(mistyped.status == 1 && mistyped.out.contains("did you mean `@test`?"), "{mistyped:?}");
    suite("% @todo test more\n% @use rdfs\n% @setup -p w=ann\n% @test -p w=bob").ok();
    assert!(scratch.read("who.rdd.snap").contains("<b>bob</b>"));
}

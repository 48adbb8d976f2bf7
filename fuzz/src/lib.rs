//! What the fuzz targets check, through the public API.

use std::hint::black_box;
use std::sync::LazyLock;
use std::time::Duration;

use rddc::{Compiler, Dataset, Error, Format, Limits, Program};

static NO_RULES: LazyLock<Program> =
    LazyLock::new(|| Compiler::new().source("empty.rdd", "").compile().unwrap());

/// A little of each kind, so that patterns have something to match.
static DATA: LazyLock<Dataset> = LazyLock::new(|| {
    let mut dataset = Dataset::new();
    for (name, text) in [
        ("d.xml", "<a k='1'> <!-- c --> <b>x <i>y</i></b> <b k='2'/> </a>"),
        ("d.csv", "k,n\n1,x\n2,y"),
        ("d.trig", "PREFIX : <http://e/> :a :p :b, 1, 'x'@en, (1 2) . :g { :b :p :a }"),
    ] {
        dataset.load_str(name, text).unwrap();
    }
    dataset
});

/// An error is a fine outcome, as long as it can be shown.
pub fn show(error: Error) {
    black_box((error.location(), error.to_string()));
}

/// Runs a program within small limits, and writes what it gives.
pub fn exercise(program: &Program) {
    let mut limits = Limits::default();
    limits.timeout = Some(Duration::from_millis(100));
    (limits.facts, limits.depth, limits.value_bytes, limits.splits) = (500, 50, 10_000, 500);
    let run = program.run(&DATA).limits(limits).threads(1);
    let answers = run.answers().and_then(|answers| answers.write(std::io::sink(), Format::Xml));
    let model = run.model().and_then(|model| model.write(std::io::sink(), Format::Turtle));
    [answers, model].into_iter().filter_map(Result::err).for_each(show);
}

/// A source compiles or gives an error, and what compiles runs.
pub fn compile_and_run(name: &str, text: &str) {
    // An import would open whatever file the fuzzer names.
    if !text.contains("@import") {
        Compiler::new()
            .source(name, text)
            .compile()
            .map_or_else(show, |program| exercise(&program));
    }
}

/// A table is read or gives an error, and the rows that are read can be written.
pub fn read_table(bytes: &[u8]) {
    static ROWS: LazyLock<Program> = LazyLock::new(|| {
        let source = "@document . query rows: <row $P:cells/> <- <xdd:Row $P:cells/> .";
        Compiler::new().source("rows.rdd", source).compile().unwrap()
    });
    let mut dataset = Dataset::new();
    if let Err(error) = dataset.load_reader("a.csv", bytes) {
        return show(error);
    }
    black_box(Vec::from_iter(dataset.warnings().iter().map(ToString::to_string)));
    let (answers, mut text) = (ROWS.run(&dataset).threads(1).answers().unwrap(), Vec::new());
    answers.write(&mut text, Format::Xml).unwrap();
    Dataset::new().load_reader("rows.xml", &text[..]).unwrap();
}

/// Whatever can be read can be written in each RDF format, and that can be read again.
pub fn round_trip(name: &str, bytes: &[u8]) {
    let mut dataset = Dataset::new();
    if let Err(error) = dataset.load_reader(name, bytes) {
        return show(error);
    }
    let model = NO_RULES.run(&dataset).threads(1).model().unwrap();
    let formats =
        [(Format::NTriples, "a.nt"), (Format::Turtle, "a.ttl"), (Format::RdfXml, "a.rdf")];
    let [lines, turtle, xml] = formats.map(|(format, name)| {
        let (mut text, mut copy) = (Vec::new(), Dataset::new());
        let warnings = model.write(&mut text, format).unwrap();
        copy.load_reader(name, &text[..]).unwrap();
        (NO_RULES.run(&copy).threads(1).model().unwrap().triple_count(), warnings.len())
    });
    assert_eq!(lines, turtle);
    // RDF/XML leaves out more only with one more warning.
    assert_eq!(lines.0 == xml.0, lines.1 == xml.1);
}

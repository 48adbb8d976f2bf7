//! Each task of that page has the rows that it shows, in each language.

use super::page::{Page, blocks};
use crate::support::{Outcome, Scratch, project, python};

/// `answer` gives a line for each row of a query, with spaces or commas between its cells.
fn check(language: &str, answer: impl Fn(&Scratch, &str) -> String) {
    let page = Page::read("docs/guide/side-by-side.md");
    let files = Vec::from_iter(page.blocks().filter_map(|it| Some((it.file?, it.text))));
    let (scratch, mut tasks) = (Scratch::new(&files), 0);
    for task in page.text.split("\n## ").skip(1) {
        let Some(query) = blocks(task).find(|it| it.language == language) else { continue };
        let shown = task.lines().nth(2).unwrap().split('`').skip(1).step_by(2);
        let printed = answer(&scratch, query.text).replace(',', " ");
        let mut rows = Vec::from_iter(printed.lines());
        rows.sort_unstable();
        assert_eq!(rows, Vec::from_iter(shown), "{}", query.text);
        tasks += 1;
    }
    assert_eq!(tasks, 5);
}

#[test]
fn in_rdd_and_sparql() {
    for (language, file, start) in [
        ("rdd", "q.rdd", "@prefix : <http://example.org/> . @graph ."),
        ("sparql", "q.rq", "PREFIX : <http://example.org/>"),
    ] {
        check(language, |scratch, query| {
            scratch.write(file, format!("{start}\n{query}"));
            let table = scratch.rddc(&["run", file, "--data", "staff.ttl", "-f", "csv"]).ok();
            table.split_once('\n').unwrap().1.to_owned()
        });
    }
}

#[test]
#[ignore = "needs Python with saxonche and nemo-python"]
fn in_xquery_and_datalog() {
    for language in ["xquery", "datalog"] {
        check(language, |scratch, query| {
            let mut peer = python();
            peer.arg(project().join("tests/it/manual/side_by_side.py")).args([language, query]);
            Outcome::of(peer.current_dir(scratch.path()).output().unwrap()).ok()
        });
    }
}

//! Arithmetic on numbers and dates, against Python's.

use std::fmt::Write;

use super::call;
use crate::support::{project, python};

#[test]
#[ignore = "needs Python"]
fn numbers_and_dates_agree_with_python() {
    let done = python().arg(project().join("tests/it/engine/values.py")).output().unwrap();
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    let (mut source, mut calls, mut expected) =
        (String::new(), std::collections::BTreeSet::new(), Vec::new());
    let cases = String::from_utf8(done.stdout).unwrap();
    for (number, line) in cases.lines().enumerate() {
        let words: Vec<_> = line.split(' ').collect();
        let [name, inputs @ .., result] = &words[..] else { panic!("{line}") };
        writeln!(source, "xdd:{name}({number}, \"{}\")", inputs.join("\", \"")).unwrap();
        calls.insert((*name, inputs.len()));
        expected.extend((*result != "false").then(|| format!("{number}\t{result}")));
    }
    for (name, inputs) in calls {
        let inputs = ["$S:a", "$S:b"][..inputs].join(", ");
        let body = if name == "LT" {
            format!("LT({inputs}), Str(true, $S:r)")
        } else {
            format!("{name}({inputs}, $S:r)")
        };
        writeln!(source, "query q: <r n=$S:n is=$S:r/> <- xdd:{name}($S:n, {inputs}), {body} .")
            .unwrap();
    }
    let found = call(&source, &[], &["run", "-f", "tsv", "--raw"]).ok();
    for (found, expected) in found.lines().skip(1).zip(&expected) {
        let number = expected.split('\t').next().unwrap().parse().unwrap();
        assert_eq!(found, expected, "{}", cases.lines().nth(number).unwrap());
    }
    assert_eq!(found.lines().count() - 1, expected.len());
    assert!(expected.len() > 10_000);
}

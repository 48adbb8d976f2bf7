//! The shell examples print what the pages show.

use std::process::Command;

use super::page::{Page, with_examples};
use crate::support::python;

const NEED_OTHER_PROGRAMS: [&str; 2] = ["prolog.md", "maude.md"];
const TESTED_ELSEWHERE: [&str; 3] = ["server.md", "side-by-side.md", "transformations.md"];

/// Does what a reader would, and gives how many commands that was.
fn follow(page: &Page) -> usize {
    let (scratch, mut commands) = (with_examples(), 0);
    for block in page.blocks() {
        if let Some(name) = block.file {
            scratch.write(name, block.text);
            continue;
        }
        let is_source = ["", "rdd", "n3", "sparql", "rdql", "sapl"].contains(&block.language);
        assert!(!is_source, "{} does not run {}", page.path.display(), block.text);
        let session = if block.language == "console" { block.text } else { "" };
        for step in format!("\n{session}").split("\n$ ").skip(1) {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let script = format!(
                r#"rddc() {{ "$RDDC" "$@"; }}; python3() {{ command "$PYTHON" "$@"; }}; exec 2>&1; {command}"#
            );
            let mut shell = Command::new("sh");
            shell.args(["-c", &script]).current_dir(scratch.path());
            shell.env("RDDC", env!("CARGO_BIN_EXE_rddc")).env("PYTHON", python().get_program());
            let printed =
                String::from_utf8(shell.output().unwrap().stdout).unwrap().replace('\r', "");
            assert_eq!(printed.trim_end(), shown.trim_end(), "{}: {command}", page.path.display());
            commands += 1;
        }
    }
    commands
}

#[test]
#[cfg_attr(not(unix), ignore = "needs sh")]
fn examples_print_what_the_pages_show() {
    let skipped = [&NEED_OTHER_PROGRAMS[..], &TESTED_ELSEWHERE].concat();
    assert!(
        Page::all().iter().filter(|it| !it.is_one_of(&skipped)).map(follow).sum::<usize>() > 60
    );
}

#[test]
#[ignore = "needs SWI-Prolog, and Python with maude"]
fn so_do_those_with_other_programs() {
    let pages = Page::all().into_iter().filter(|it| it.is_one_of(&NEED_OTHER_PROGRAMS));
    assert_eq!(pages.filter(|it| follow(it) > 1).count(), NEED_OTHER_PROGRAMS.len());
}

//! The shell examples in the manual. Its Rust examples are doctests.

use std::path::Path;
use std::process::Command;

use regex::Regex;

use crate::support::{Scratch, project};

/// Follows a page as a reader would, and gives how many commands it has. A block after a line that
/// ends in a file name and a colon is that file, and in a `console` block `$` starts a command.
fn follow(page: &str) -> usize {
    let text = std::fs::read_to_string(project().join("docs").join(page)).unwrap();
    let blocks = Regex::new(r"(?s)(?:`([\w./]+)`:\n\n)?```(\w+)\n(.*?)```").unwrap();
    let (scratch, mut commands) = (Scratch::new(&[]), 0);
    for block in blocks.captures_iter(&text) {
        if let Some(name) = block.get(1) {
            scratch.write(name.as_str(), &block[3]);
        } else if &block[2] == "console" {
            for step in format!("\n{}", &block[3]).split("\n$ ").skip(1) {
                let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
                assert_eq!(
                    shell(command, scratch.path()).trim_end(),
                    shown.trim_end(),
                    "{command}"
                );
                commands += 1;
            }
        }
    }
    commands
}

fn shell(command: &str, folder: &Path) -> String {
    let script = format!("rddc() {{ \"$RDDC\" \"$@\"; }}; exec 2>&1; {command}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script]).env("RDDC", env!("CARGO_BIN_EXE_rddc")).current_dir(folder);
    String::from_utf8(shell.output().unwrap().stdout).unwrap()
}

#[test]
#[cfg_attr(not(unix), ignore = "needs sh")]
fn examples_print_what_the_pages_show() {
    let pages = [
        ("compiling.md", 4),
        ("dataflow.md", 2),
        ("documents.md", 2),
        ("explaining.md", 4),
        ("input.md", 1),
        ("sparql.md", 2),
        ("tables.md", 1),
        ("testing.md", 4),
    ];
    for (page, least) in pages {
        assert!(follow(page) >= least, "{page}");
    }
}

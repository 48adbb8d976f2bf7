//! What `-o` does to links, descriptors and owners.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::process::Command;

use crate::support::Scratch;

const TRIPLE: &str = "<a:s> <a:p> <a:o> .\n";

fn scratch() -> Scratch {
    Scratch::new(&[
        ("d.nt", TRIPLE),
        ("out/old.nt", "old\n"),
        ("q.rdd", "<a><b><c/></b></a> query q: <r>$E:c</r> <- <a>$E:c</a> ."),
    ])
}

fn write_to(name: &str, scratch: &Scratch) {
    scratch.rddc(&["model", "--data", "d.nt", "-o", name]).ok();
}

#[test]
#[cfg(target_os = "linux")]
fn a_link_to_a_descriptor_is_written_where_the_shell_is() {
    let scratch = scratch();
    let script = "ln -s /proc/self/fd/1 one; ln -s one again; ln -s /proc/self/fd/3 three
        count() { \"$0\" model --data d.nt -f count -o $1; }
        { echo a; count again; echo b; } > log; count one >> log; count three 3>> log; count one | cat >> log";
    let mut shell = Command::new("sh");
    shell.args(["-ec", script, env!("CARGO_BIN_EXE_rddc")]).current_dir(scratch.path());
    assert!(shell.status().unwrap().success());
    assert_eq!(scratch.read("log"), "a\n1\nb\n1\n1\n1\n");
    assert!(scratch.path().join("one").is_symlink());
}

#[test]
fn a_pipe_stays_a_pipe() {
    let scratch = scratch();
    let pipe = scratch.path().join("pipe.nt");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = std::thread::spawn(|| std::io::read_to_string(File::open(pipe).unwrap()).unwrap());
    write_to("pipe.nt", &scratch);
    assert_eq!(reader.join().unwrap(), TRIPLE);
}

#[test]
fn symbolic_links_stay_even_if_they_dangle() {
    let scratch = scratch();
    for (link, to) in [
        ("out/a.nt", "old.nt"),
        ("out/b.nt", "c.nt"),
        ("out/c.nt", "new.nt"),
        ("loop.nt", "loop.nt"),
    ] {
        symlink(to, scratch.path().join(link)).unwrap();
    }
    for (link, file) in [("out/a.nt", "out/old.nt"), ("out/b.nt", "out/new.nt")] {
        write_to(link, &scratch);
        assert!(scratch.path().join(link).is_symlink());
        assert_eq!(scratch.read(file), TRIPLE);
    }
    assert!(
        scratch.rddc(&["model", "--data", "d.nt", "-o", "loop.nt"]).failed(1).contains("circle")
    );
}

#[test]
fn hard_links_stay_and_change_only_when_all_is_written() {
    let scratch = scratch();
    let link =
        |from, to| fs::hard_link(scratch.path().join(from), scratch.path().join(to)).unwrap();
    link("out/old.nt", "other.nt");
    scratch.rddc(&["run", "q.rdd", "-f", "csv", "-o", "other.nt"]).failed(1);
    assert_eq!(scratch.read("out/old.nt"), "old\n");
    for before in ["short", &"long".repeat(100)] {
        scratch.write("other.nt", before);
        write_to("other.nt", &scratch);
        assert_eq!(scratch.read("out/old.nt"), TRIPLE);
    }
    link("d.nt", "input.nt");
    assert!(
        scratch
            .rddc(&["model", "--data", "d.nt", "-o", "input.nt"])
            .failed(2)
            .contains("is an input")
    );
}

#[test]
fn owner_and_mode_stay() {
    let scratch = scratch();
    let path = scratch.path().join("out/old.nt");
    // Only root can give a file away; for others the owner is their own.
    let _ = chown(&path, Some(1234), Some(2345));
    fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    let marks = || fs::metadata(&path).map(|it| (it.uid(), it.gid(), it.mode())).unwrap();
    let before = marks();
    write_to("out/old.nt", &scratch);
    assert_eq!((marks(), scratch.read("out/old.nt")), (before, TRIPLE.to_owned()));
}

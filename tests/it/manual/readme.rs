//! The README works as typed, and so does `--help`.

use super::page::{Page, with_examples};
use crate::support::Scratch;

#[test]
fn the_readme_shows_the_example_and_its_commands_work() {
    let (readme, scratch) = (Page::read("README.md"), with_examples());
    let block = |language| readme.blocks().find(|it| it.language == language).unwrap().text;
    assert!(scratch.read("examples/packages.rdd").contains(block("rdd")));
    let call = |line: &str| {
        let words = shlex::split(line).unwrap();
        match &Vec::from_iter(words.iter().map(String::as_str))[..] {
            [args @ .., "<", input] => {
                scratch.rddc_reading(args, scratch.read(input).as_bytes()).ok()
            }
            args => scratch.rddc(args).ok(),
        }
    };
    let first = block("sh").lines().next().unwrap().strip_prefix("cargo run -- ").unwrap();
    assert_eq!(call(first).replace('\r', ""), block("csv"));
    let others = Vec::from_iter(readme.text.lines().filter_map(|line| line.strip_prefix("rddc ")));
    assert!(others.len() >= 7);
    for line in others {
        assert!(!call(line).is_empty() || line.starts_with("compile"), "{line}");
    }
}

#[test]
fn each_command_has_an_example_in_its_help() {
    let scratch = Scratch::new(&[]);
    let help = scratch.rddc(&["--help"]).ok();
    let listed = help
        .split_once("Commands:\n")
        .unwrap()
        .1
        .lines()
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = listed.filter(|&command| command != "help").collect();
    assert!(commands.len() >= 11);
    for command in commands {
        assert!(
            scratch.rddc(&[command, "--help"]).ok().contains(&format!("  rddc {command} ")),
            "{command}"
        );
    }
}

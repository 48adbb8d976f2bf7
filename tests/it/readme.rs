//! The README works as typed, and the manual's links lead somewhere.

use regex::Regex;

use crate::support::{Scratch, project};

fn read(path: &str) -> String {
    std::fs::read_to_string(project().join(path)).unwrap()
}

#[test]
fn the_readme_shows_the_example_and_its_commands_work() {
    let (readme, scratch) = (read("README.md"), Scratch::new(&[]));
    for entry in project()
        .join("examples")
        .read_dir()
        .unwrap()
        .map(Result::unwrap)
        .filter(|it| it.path().is_file())
    {
        scratch.write(
            &format!("examples/{}", entry.file_name().display()),
            std::fs::read(entry.path()).unwrap(),
        );
    }
    let block = |language: &str| {
        readme.split_once(&format!("```{language}\n")).unwrap().1.split_once("```").unwrap().0
    };
    assert!(read("examples/team.rdd").ends_with(block("rdd")));
    assert_eq!(scratch.rddc(&["run", "examples/team.rdd"]).ok(), block("xml"));
    let commands: Vec<_> =
        readme.lines().filter_map(|line| shlex::split(line.strip_prefix("rddc ")?)).collect();
    assert!(commands.len() >= 7);
    for words in commands {
        let printed = match &words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            [args @ .., "<", input] => scratch.rddc_reading(args, scratch.read(input).as_bytes()),
            args => scratch.rddc(args),
        }
        .ok();
        assert!(!printed.is_empty() || words[0] == "compile", "{words:?}");
    }
}

#[test]
fn links_lead_to_files_and_every_page_is_listed() {
    let link = Regex::new(r"\]\(([\w./-]+)(#[\w-]+)?\)").unwrap();
    let pages: Vec<_> = project()
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|it| format!("docs/{}", it.unwrap().file_name().display()))
        .collect();
    for page in pages.iter().map(String::as_str).chain(["README.md"]) {
        assert!(page == "README.md" || read("README.md").contains(page), "{page} is not listed");
        for found in link.captures_iter(&read(page)) {
            assert!(
                project().join(page).with_file_name(&found[1]).exists(),
                "{page} links to {}",
                &found[1]
            );
        }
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

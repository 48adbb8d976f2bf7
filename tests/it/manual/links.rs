//! Links lead somewhere, and every page can be found.

use regex::Regex;

use super::page::Page;
use crate::support::project;

/// As GitHub makes it of a heading.
fn anchor(heading: &str) -> String {
    let kept = heading.chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    String::from_iter(kept).trim().to_lowercase().replace(' ', "-")
}

#[test]
fn links_lead_to_files_and_headings() {
    let link = Regex::new(r"\]\(([\w./+-]*)(?:#([\w-]+))?\)").unwrap();
    let mut broken = Vec::new();
    for page in Page::all().into_iter().chain(["README.md", "CONTRIBUTING.md"].map(Page::read)) {
        for found in link.captures_iter(&page.text) {
            let path = match &found[1] {
                "" => page.path.clone(),
                name => page.path.with_file_name(name),
            };
            let has_heading = |wanted: &str| {
                Page::read(&path).text.lines().any(|it| it.starts_with('#') && anchor(it) == wanted)
            };
            if !path.exists() || found.get(2).is_some_and(|it| !has_heading(it.as_str())) {
                broken.push(format!("{}: {}", page.path.display(), &found[0]));
            }
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn the_index_lists_every_page() {
    let index = Page::read("docs/README.md");
    for page in Page::all().iter().filter(|it| it.path != index.path) {
        let name = page.path.strip_prefix(project().join("docs")).unwrap();
        let name = name.to_str().unwrap().replace('\\', "/");
        assert!(index.text.contains(&format!("]({name})")), "{name} is not listed");
    }
}

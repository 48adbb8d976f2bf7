//! The pages, and their code blocks.

use std::path::PathBuf;
use std::sync::LazyLock;

use rddc::files::files_under;
use regex::Regex;

use crate::support::{Scratch, project};

static BLOCK: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?s)(?:`([\w./]+)`:\n\n)?```([\w,]*)\n(.*?)```").unwrap());

pub struct Page {
    pub path: PathBuf,
    pub text: String,
}

pub struct Block<'p> {
    /// A block after a line that ends in a file name and a colon is that file.
    pub file: Option<&'p str>,
    pub language: &'p str,
    pub text: &'p str,
}

impl Page {
    pub fn read(path: impl AsRef<std::path::Path>) -> Self {
        let path = project().join(path);
        Self { text: std::fs::read_to_string(&path).unwrap().replace('\r', ""), path }
    }

    /// Those under `docs`.
    pub fn all() -> Vec<Self> {
        let paths = files_under(&project().join("docs"), |name| name.ends_with(".md")).unwrap();
        paths.iter().map(Self::read).collect()
    }

    pub fn is_one_of(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.path.ends_with(name))
    }

    pub fn blocks(&self) -> impl Iterator<Item = Block<'_>> {
        blocks(&self.text)
    }
}

pub fn blocks(text: &str) -> impl Iterator<Item = Block<'_>> {
    BLOCK.captures_iter(text).map(|found| {
        let part = |number| found.get(number).map(|it| it.as_str());
        Block { file: part(1), language: part(2).unwrap(), text: part(3).unwrap() }
    })
}

/// A folder with a copy of `examples`.
pub fn with_examples() -> Scratch {
    let scratch = Scratch::new(&[]);
    for path in files_under(&project().join("examples"), |_| true).unwrap() {
        let name = path.strip_prefix(project()).unwrap();
        if !name.starts_with("examples/embed") {
            scratch.write(name.to_str().unwrap(), std::fs::read(&path).unwrap());
        }
    }
    scratch
}

//! The markup before and after the root, as a copy is to have it.

#[derive(Default)]
pub(super) struct Outside {
    before: Vec<String>,
    after: Vec<String>,
}

impl Outside {
    /// Adds a comment, a processing instruction, the XML declaration or the DOCTYPE.
    pub(super) fn add(&mut self, markup: &str, follows_root: bool) {
        let opening = markup.split(|c: char| c.is_ascii_whitespace()).next().unwrap_or_default();
        if follows_root {
            self.after.push(markup.to_owned());
        } else if opening.eq_ignore_ascii_case("<?xml") {
            // Output is always XML 1.0 in UTF-8, and the declaration must come first.
            let stands_alone =
                markup.split_once("standalone").is_some_and(|it| it.1.contains("yes"));
            let standalone = if stands_alone { " standalone=\"yes\"" } else { "" };
            if !self.before.first().is_some_and(|it| it.starts_with("<?xml ")) {
                self.before
                    .insert(0, format!("<?xml version=\"1.0\" encoding=\"UTF-8\"{standalone}?>"));
            }
        } else if opening.eq_ignore_ascii_case("<!DOCTYPE") {
            self.add_doctype(&markup[opening.len()..markup.len() - 1]);
        } else {
            self.before.push(markup.to_owned());
        }
    }

    /// The entities and defaults of an internal subset are in the elements by now, so that is left out.
    fn add_doctype(&mut self, inside: &str) {
        let mut quote = None;
        let subset = inside.find(|c| {
            quote = if quote == Some(c) {
                None
            } else {
                quote.or(Some(c).filter(|it| matches!(it, '"' | '\'')))
            };
            quote.is_none() && c == '['
        });
        let kept = inside[..subset.unwrap_or(inside.len())].trim_ascii();
        if subset.is_none() || kept.contains(['"', '\'']) {
            self.before.push(format!("<!DOCTYPE {kept}>"));
        }
    }

    /// As [`Trivia::outside`](crate::base::term::trivia::Trivia::outside) has it.
    pub(super) fn markup(&self) -> Option<String> {
        (self.before.len() + self.after.len() > 0)
            .then(|| [&self.before[..], &[String::new()], &self.after].concat().join("\0"))
    }
}

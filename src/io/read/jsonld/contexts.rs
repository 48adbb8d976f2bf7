//! Local files that stand for remote contexts.

use std::sync::{Arc, OnceLock};

use oxjsonld::{JsonLdLoadDocumentOptions, JsonLdRemoteDocument};

use super::text::read_whole;
use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::io::read::files::open;
use crate::io::read::options::ReadOptions;
use crate::io::read::window::Window;

type Loaded = std::result::Result<JsonLdRemoteDocument, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Clone)]
pub(super) struct Contexts {
    /// Each URL with the text of its file.
    texts: Arc<Vec<(String, String)>>,
    /// The first URL that was asked for and has no file.
    missing: Arc<OnceLock<String>>,
}

impl Contexts {
    pub(super) fn read(options: &ReadOptions, budget: &Budget) -> Result<Self> {
        let mut texts = Vec::new();
        for (url, path) in &options.contexts {
            let (name, mut file) = (path.display().to_string(), open(path)?);
            let mut window = Window::open(&name, &mut file, budget, options.strict)?;
            read_whole(&mut window)?;

            if let Err(cause) = serde_json::from_str::<serde::de::IgnoredAny>(&window.text) {
                let above: usize = window
                    .text
                    .split_inclusive('\n')
                    .take(cause.line().saturating_sub(1))
                    .map(str::len)
                    .sum();
                return Err(window.place(
                    Error::data("this context is not JSON"),
                    above + cause.column().saturating_sub(1),
                ));
            }
            texts.push((url.clone(), window.text));
        }
        Ok(Self { texts: Arc::new(texts), missing: Arc::default() })
    }

    /// What the parser calls for a remote context.
    pub(super) fn loader(&self) -> impl Fn(&str, &JsonLdLoadDocumentOptions) -> Loaded + use<> {
        let this = self.clone();
        move |url, _| {
            // People write `https://schema.org` with and without the slash.
            let is_meant = |given: &str| given.trim_end_matches('/') == url.trim_end_matches('/');
            let Some((_, text)) = this.texts.iter().rfind(|it| is_meant(&it.0)) else {
                this.missing.get_or_init(|| url.to_owned());
                return Err("no file stands for it".into());
            };
            Ok(JsonLdRemoteDocument {
                document: text.clone().into_bytes(),
                document_url: url.to_owned(),
            })
        }
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        self.texts.iter().map(|it| it.1.as_str())
    }

    pub(super) fn missing(&self) -> Option<&str> {
        self.missing.get().map(String::as_str)
    }
}

//! The content of `rdf:parseType="Literal"`, in exclusive canonical XML.

use std::rc::Rc;

use super::names::{NameId, Names};
use super::parser::StartTag;
use crate::base::term::markup::{push_attribute, push_declaration, push_text};

#[derive(Default)]
pub(super) struct XmlLiteral {
    pub(super) text: String,
    pub(super) depth: usize,
    /// The depth, prefix and namespace of each declaration that the open elements were given.
    declared: Vec<(usize, String, Rc<str>)>,
}

impl XmlLiteral {
    pub(super) fn start(&mut self, text: &str, tag: &StartTag, names: &Names) {
        push_text(text, &mut self.text);
        self.depth += 1;
        let element = &names[tag.name];
        self.text.extend(["<", &element.written]);
        let mut attributes: Vec<_> =
            tag.attributes().map(|(name, value)| (&names[name], value)).collect();
        attributes.sort_unstable_by_key(|(name, _)| (&*name.namespace, name.local()));
        let prefixed = attributes.iter().map(|it| it.0).filter(|name| !name.prefix().is_empty());
        let mut used: Vec<_> =
            prefixed.chain([element]).filter(|name| name.prefix() != "xml").collect();
        used.sort_unstable_by_key(|name| name.prefix());
        for name in used {
            let prefix = name.prefix();
            let in_force = self.declared.iter().rfind(|it| it.1 == prefix).map_or("", |it| &it.2);
            if in_force != &*name.namespace {
                push_declaration(prefix, &name.namespace, &mut self.text);
                self.declared.push((self.depth, prefix.to_owned(), name.namespace.clone()));
            }
        }
        for (name, value) in attributes {
            push_attribute(&name.written, value, &mut self.text);
        }
        self.text.push('>');
    }

    pub(super) fn end(&mut self, text: &str, name: NameId, names: &Names) {
        push_text(text, &mut self.text);
        self.text.extend(["</", &names[name].written, ">"]);
        while self.declared.pop_if(|it| it.0 == self.depth).is_some() {}
        self.depth -= 1;
    }
}

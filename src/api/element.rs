//! Elements as the host reads and builds them.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock};

use super::Value;
use super::value::expanded;
use crate::base::limits::with_stack;
use crate::base::term::markup::local_name;
use crate::base::term::{Name, Prefixes};

/// An answer, or a document for a [`Dataset`](crate::Dataset). Cloning it is cheap.
///
/// A name is a full IRI, or a bare name where there is no namespace. Wherever one is passed in, the
/// predeclared prefixes such as `rdf:` may be used. A lookup also finds a name by its local part.
///
/// Two elements are equal if they have equal parts in the same order. `Display` shows one on a single
/// line, in the notation of [`Answers`](crate::Answers).
///
/// ```
/// use rddc::Element;
///
/// let book = Element::new("book")
///     .with_attribute("year", "1851")
///     .with_child(Element::new("http://example.org/title").with_text("Moby-Dick"));
/// assert_eq!(book.attribute("year").unwrap().as_str(), "1851");
/// assert_eq!(book.child("title").unwrap().text().unwrap().as_str(), "Moby-Dick");
/// ```
#[derive(Clone)]
pub struct Element(pub(super) Arc<Parts>);

/// A child of an [`Element`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Child {
    /// Text, which is empty only if it has a datatype or a language.
    Text(Value),
    /// An element.
    Element(Element),
}

#[derive(Clone)]
pub(super) struct Parts {
    pub(super) name: Name,
    pub(super) attributes: Vec<(Name, Value)>,
    pub(super) children: Vec<Child>,
    /// Those of the run that gave it, for `Display`.
    pub(super) prefixes: Option<Arc<Prefixes>>,
}

pub(super) static NO_TEXT: LazyLock<Value> = LazyLock::new(|| Value::from(""));

impl Element {
    /// An element with nothing in it. Names are checked when it is added to a dataset.
    pub fn new(name: &str) -> Self {
        let (attributes, children) = (Vec::new(), Vec::new());
        Self(Arc::new(Parts { name: expanded(name).into(), attributes, children, prefixes: None }))
    }

    /// Sets an attribute. As in XML, its value is a plain string.
    #[must_use]
    pub fn with_attribute(mut self, name: &str, value: impl fmt::Display) -> Self {
        let (name, value) = (Name::from(expanded(name)), Value::from(value.to_string()));
        let attributes = &mut Arc::make_mut(&mut self.0).attributes;
        match attributes.iter_mut().find(|known| known.0 == name) {
            Some(known) => known.1 = value,
            None => attributes.push((name, value)),
        }
        self
    }

    /// Appends an element to its children.
    #[must_use]
    pub fn with_child(mut self, child: Element) -> Self {
        Arc::make_mut(&mut self.0).children.push(Child::Element(child));
        self
    }

    /// Appends a text to its children, as it is: nothing is trimmed or parsed.
    #[must_use]
    pub fn with_text(mut self, text: impl Into<Value>) -> Self {
        let text = Some(text.into()).filter(|text| *text != *NO_TEXT);
        Arc::make_mut(&mut self.0).children.extend(text.map(Child::Text));
        self
    }

    /// Its full name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Its name without the namespace.
    pub fn local_name(&self) -> &str {
        self.local_part(self.name())
    }

    /// A name in this element without its namespace. Where that ends in a letter, as Atom's does, only
    /// the prefixes of the run show where the local name starts.
    #[doc(hidden)]
    pub fn local_part<'n>(&self, name: &'n str) -> &'n str {
        let namespaces = self.0.prefixes.iter().flat_map(|it| it.iter().map(|it| &*it.1));
        let rests = namespaces.filter(|it| it.ends_with(char::is_alphanumeric));
        let rests = rests.filter_map(|it| name.strip_prefix(it));
        let locals = rests.filter(|rest| rest.starts_with(char::is_alphabetic));
        locals.chain([local_name(name)]).min_by_key(|it| it.len()).unwrap_or(name)
    }

    /// The full names and the values of its attributes.
    pub fn attributes(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.0.attributes.iter().map(|(name, value)| (&**name, value))
    }

    /// The value of the attribute of this full name, or else of the first with this local name.
    pub fn attribute(&self, name: &str) -> Option<&Value> {
        self.find(|| self.attributes(), name)
    }

    /// Its texts and elements.
    pub fn children(&self) -> &[Child] {
        &self.0.children
    }

    /// The elements among its children.
    pub fn elements(&self) -> impl Iterator<Item = &Element> {
        self.children().iter().filter_map(|child| match child {
            Child::Element(element) => Some(element),
            Child::Text(_) => None,
        })
    }

    /// The first child of this full name, or else the first with this local name.
    pub fn child(&self, name: &str) -> Option<&Element> {
        self.find(|| self.elements().map(|child| (child.name(), child)), name)
    }

    /// Its text, if it holds nothing else. An element without children has the empty text.
    pub fn text(&self) -> Option<&Value> {
        match self.children() {
            [] => Some(&NO_TEXT),
            [Child::Text(text)] => Some(text),
            _ => None,
        }
    }

    fn find<'a, T, I: Iterator<Item = (&'a str, T)>>(
        &self,
        parts: impl Fn() -> I,
        name: &str,
    ) -> Option<T> {
        let full = expanded(name);
        let is_local =
            |part: &(&str, T)| local_name(part.0) == name || self.local_part(part.0) == name;
        parts().find(|part| part.0 == full).or_else(|| parts().find(is_local)).map(|part| part.1)
    }
}

impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&self.0, &other.0);
        Arc::ptr_eq(a, b)
            || (&a.name, &a.attributes) == (&b.name, &b.attributes)
                && with_stack(|| a.children == b.children)
    }
}

impl Eq for Element {}

impl Hash for Element {
    fn hash<H: Hasher>(&self, state: &mut H) {
        with_stack(|| (&self.0.name, &self.0.attributes, &self.0.children).hash(state));
    }
}

// Data decides the depth, so the children must not be dropped by recursion.
impl Drop for Parts {
    fn drop(&mut self) {
        while let Some(child) = self.children.pop() {
            if let Child::Element(Element(parts)) = child
                && let Some(mut parts) = Arc::into_inner(parts)
            {
                self.children.append(&mut parts.children);
            }
        }
    }
}

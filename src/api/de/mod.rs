//! From elements to the host's own types, through serde.

mod fields;
mod found;
mod mismatch;
mod value;

use serde::Deserialize;

use self::fields::Part;
pub(super) use self::fields::Reader;
use self::found::Found;
use self::mismatch::Mismatch;
use super::Element;
use crate::base::error::{Error, Result};

impl Element {
    /// The element as a `T`.
    ///
    /// | `T` or a field of it | is read from |
    /// |---|---|
    /// | a struct | attributes and children, each by its local or full name; `first_name` also finds `firstName` and `first-name` |
    /// | a field renamed `@name` | that attribute, and no child |
    /// | a field `text`, one named like the element, or one renamed `$text` | the element's own text |
    /// | a field renamed `$value` | the children that no other field takes |
    /// | a `Vec` field | all the children of its name, of which there may be none |
    /// | an `Option` | `None` if the part is missing, or is an element with nothing in it |
    /// | a string, number, `bool` or [`Value`](crate::Value) | the text, or else `rdf:resource` or `rdf:about` |
    /// | an enum | the element's name, or else its text or its only child |
    /// | a tuple | the attributes and then the children, in order |
    /// | any other `Vec` | the children |
    /// | a map | attributes and children by local name, and the text as `$text` |
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// struct Book {
    ///     year: u16,
    ///     author: Vec<String>,
    ///     price: Option<f64>,
    /// }
    ///
    /// let author = rddc::Element::new("author").with_text("Melville");
    /// let book = rddc::Element::new("book").with_attribute("year", 1851).with_child(author);
    /// let book: Book = book.deserialize()?;
    /// assert_eq!((book.year, book.author.len(), book.price), (1851, 1, None));
    /// # Ok::<(), rddc::Error>(())
    /// ```
    pub fn deserialize<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        Reader::default().read(self)
    }
}

impl Reader {
    pub(super) fn read<'a, T: Deserialize<'a>>(&self, element: &'a Element) -> Result<T> {
        loop {
            let known = self.required.borrow().len();
            match T::deserialize(Found::root(self, Part::Element(element))) {
                Ok(value) => return Ok(value),
                Err(_) if self.required.borrow().len() > known => {}
                Err(Mismatch { cause, mut path, .. }) => {
                    path.push(element.local_name().to_owned());
                    path.reverse();
                    let (path, shown) = (path.join("/"), element.to_string());
                    return Err(Error::data(format!("cannot deserialize `{path}`: {cause}"))
                        .note(format!("in {}", &shown[..shown.floor_char_boundary(300)])));
                }
            }
        }
    }
}

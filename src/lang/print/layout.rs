//! Where lines break.

const WIDTH: usize = 100;

/// Text that may take several lines.
pub(super) enum Doc {
    Line(String),
    Block { open: String, children: Vec<Doc>, separator: &'static str, close: String },
}

fn close_tag(name: &str) -> String {
    // A quoted name is long, and may hold anything.
    if name.starts_with('"') { "</>".to_owned() } else { format!("</{name}>") }
}

impl Doc {
    /// `attributes` has a space before each.
    pub(super) fn element(
        name: &str,
        attributes: &str,
        children: Vec<Doc>,
        separator: &'static str,
    ) -> Self {
        if children.is_empty() {
            return Self::text_element(name, attributes, "");
        }
        Doc::Block {
            open: format!("<{name}{attributes}>"),
            children,
            separator,
            close: close_tag(name),
        }
    }

    /// A block in braces. `close` holds the last of them.
    pub(super) fn braces(opening: &str, children: Vec<Doc>, close: String) -> Self {
        Doc::Block { open: format!("{opening} {{"), children, separator: ",", close }
    }

    /// An element that is never broken.
    pub(super) fn text_element(name: &str, attributes: &str, content: &str) -> Self {
        Doc::Line(match content {
            "" => format!("<{name}{attributes}/>"),
            _ => format!("<{name}{attributes}>{content}{}", close_tag(name)),
        })
    }

    pub(super) fn line(&self) -> String {
        let mut out = String::new();
        self.write(None, &mut out);
        out
    }

    /// What is left of `room` after this on one line; none if it does not fit.
    fn fit(&self, room: usize) -> Option<usize> {
        match self {
            Doc::Line(text) => room.checked_sub(text.chars().take(room + 1).count()),
            Doc::Block { open, children, separator, close } => {
                let room = room.checked_sub(open.len() + close.len() + 1)?;
                let fit =
                    |room: usize, child: &Doc| child.fit(room.checked_sub(1 + separator.len())?);
                children.iter().try_fold(room, fit)
            }
        }
    }

    /// With an `indent`, blocks that are too wide are broken.
    fn write(&self, indent: Option<usize>, out: &mut String) {
        let (open, children, separator, close) = match self {
            Doc::Line(text) => return out.push_str(text),
            Doc::Block { open, children, separator, close } => (open, children, separator, close),
        };
        let indent = indent.filter(|indent| self.fit(WIDTH.saturating_sub(*indent)).is_none());
        let inner = indent.map(|indent| indent + 2);
        out.push_str(open);
        gap(inner, out);
        write_all(children, separator, inner, out);
        gap(indent, out);
        out.push_str(close);
    }
}

/// A new line with this indent, or else a space.
fn gap(indent: Option<usize>, out: &mut String) {
    match indent {
        Some(indent) => out.extend(std::iter::once('\n').chain(std::iter::repeat_n(' ', indent))),
        None => out.push(' '),
    }
}

fn write_all(docs: &[Doc], separator: &str, indent: Option<usize>, out: &mut String) {
    for (index, doc) in docs.iter().enumerate() {
        if index > 0 {
            out.push_str(separator);
            gap(indent, out);
        }
        doc.write(indent, out);
    }
}

/// A clause on one line if it fits, or else with each item of the body on its own.
pub(super) fn clause(header: &str, head: &Doc, body: &[Doc], ending: &str) -> String {
    let mut out = header.to_owned();
    let room = head.fit(WIDTH.saturating_sub(header.len() + ending.len() + " <- .".len()));
    if room.is_none() && !header.is_empty() {
        out.pop();
        gap(Some(2), &mut out);
    }
    head.write(Some(if header.is_empty() { 0 } else { 2 }), &mut out);
    if !body.is_empty() {
        let fit = |room: usize, item: &Doc| item.fit(room.checked_sub(2)?);
        let is_long = room.and_then(|room| body.iter().try_fold(room, fit)).is_none();
        gap(is_long.then_some(2), &mut out);
        out.push_str("<- ");
        write_all(body, ",", is_long.then_some(5), &mut out);
    }
    out + ending + " ."
}

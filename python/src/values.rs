//! Values, triples and answers, to and from Python's objects.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyList, PyString};
use pyo3::{IntoPyObjectExt, intern};
use rddc::{Child, Element, Table, Triple, Value};

/// A text, with its datatype and its language.
pub(crate) type Literal = (String, Option<String>, Option<String>);
/// A subject, a predicate, an object, whether that is a resource, and a named graph.
pub(crate) type Statement = (String, String, Literal, bool, Option<String>);

/// After so many objects, Ctrl-C gets its chance.
const BETWEEN_SIGNALS: usize = 1 << 14;

pub(crate) fn value((text, datatype, language): Literal) -> Value {
    match (datatype, language) {
        (_, Some(language)) => Value::in_language(&text, &language),
        (Some(datatype), _) => Value::typed(&text, &datatype),
        _ => text.into(),
    }
}

/// The triple, and its named graph.
pub(crate) fn triple(
    (subject, predicate, object, is_resource, graph): Statement,
) -> (Triple, Option<String>) {
    match is_resource {
        true => (Triple::resource(&subject, &predicate, &object.0), graph),
        false => (Triple::literal(&subject, &predicate, value(object)), graph),
    }
}

/// What `rddc._values.decode` gives. The commonest cases are spared the call.
fn decoded<'py>(
    py: Python<'py>,
    text: &str,
    datatype: Option<&str>,
    language: Option<&str>,
) -> PyResult<Bound<'py, PyAny>> {
    static DECODE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    static DECIMAL: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    static DATE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    static DATE_TIME: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|it| it.is_ascii_digit());
    let has_shape = |shape: &str| {
        text.bytes().map(|it| if it.is_ascii_digit() { b'0' } else { it }).eq(shape.bytes())
    };
    let from_iso = |class: &'static PyOnceLock<Py<PyAny>>, name, text: &str| {
        class.import(py, "datetime", name)?.call_method1(intern!(py, "fromisoformat"), (text,))
    };
    match datatype.and_then(|it| it.strip_prefix("http://www.w3.org/2001/XMLSchema#")) {
        _ if datatype.or(language).is_none() => Ok(PyString::new(py, text).into_any()),
        _ if let Some(language) = language => in_language(py, text, language),
        Some("integer" | "long" | "int") if let Ok(number) = text.parse::<i64>() => {
            number.into_bound_py_any(py)
        }
        Some("double")
            if let Some(number) = text.parse::<f64>().ok().filter(|it| it.is_finite()) =>
        {
            number.into_bound_py_any(py)
        }
        Some("decimal") if text.strip_prefix('-').unwrap_or(text).splitn(2, '.').all(is_digits) => {
            DECIMAL.import(py, "decimal", "Decimal")?.call1((text,))
        }
        Some("date")
            if has_shape("0000-00-00")
                && let Ok(date) = from_iso(&DATE, "date", text) =>
        {
            Ok(date)
        }
        Some("dateTime")
            if ["0000-00-00T00:00:00", "0000-00-00T00:00:00Z"].into_iter().any(has_shape)
                && let Ok(time) =
                    from_iso(&DATE_TIME, "datetime", &text.replace('Z', "+00:00")) =>
        {
            Ok(time)
        }
        _ => DECODE.import(py, "rddc._values", "decode")?.call1((text, datatype, language)),
    }
}

/// A `Literal`, made without running its constructor, which would take most of the time.
fn in_language<'py>(py: Python<'py>, text: &str, language: &str) -> PyResult<Bound<'py, PyAny>> {
    static LITERAL: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let class = LITERAL.import(py, "rddc._values", "Literal")?;
    let literal = py.get_type::<PyString>().call_method1(intern!(py, "__new__"), (class, text))?;
    literal.setattr(intern!(py, "datatype"), py.None())?;
    literal.setattr(intern!(py, "language"), PyString::intern(py, language))?;
    Ok(literal)
}

pub(crate) fn object<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    decoded(py, value.as_str(), value.datatype(), value.language())
}

pub(crate) fn list<'py, T>(
    py: Python<'py>,
    items: impl Iterator<Item = T>,
    mut convert: impl FnMut(T) -> PyResult<Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyList>> {
    let list = PyList::empty(py);
    for (number, item) in items.enumerate() {
        if number % BETWEEN_SIGNALS == 0 {
            py.check_signals()?;
        }
        list.append(convert(item)?)?;
    }
    Ok(list)
}

/// Each as its subject, its predicate, its object, and whether that is a resource.
pub(crate) fn triples<'py>(py: Python<'py>, triples: &[Triple]) -> PyResult<Bound<'py, PyList>> {
    list(py, triples.iter(), |it| {
        (it.subject(), it.predicate(), object(py, it.object())?, !it.is_literal())
            .into_bound_py_any(py)
    })
}

/// For each column its heading, its distinct values, and the number of each row's in four bytes.
pub(crate) fn columns<'py>(py: Python<'py>, table: &Table) -> PyResult<Bound<'py, PyList>> {
    list(py, table.columns(), |column| {
        let values = list(py, column.cells(), |cell| match cell {
            Some(it) => decoded(py, it.text, it.datatype, it.language),
            None => Ok(py.None().into_bound(py)),
        })?;
        let codes = PyBytes::new_with(py, size_of_val(column.codes()), |bytes| {
            let places = bytes.as_chunks_mut().0.iter_mut();
            places.zip(column.codes()).for_each(|(place, code)| *place = code.to_ne_bytes());
            Ok(())
        })?;
        (column.heading(), values, codes).into_bound_py_any(py)
    })
}

/// Each as its local name, its attributes by their local names, and a list of its children.
pub(crate) fn trees<'py>(
    py: Python<'py>,
    elements: impl Iterator<Item = Element>,
) -> PyResult<Bound<'py, PyList>> {
    let shell = |element: &Element, children: &Bound<'py, PyList>| {
        let local = |(name, value)| Ok((element.local_part(name).to_owned(), object(py, value)?));
        let attributes: Vec<_> = element.attributes().map(local).collect::<PyResult<_>>()?;
        (element.local_name(), attributes, children).into_bound_py_any(py)
    };
    list(py, elements, |root| {
        // The data decides the depth, so there is no recursion.
        let top = PyList::empty(py);
        let mut waiting = vec![(&root, top.clone())];
        while let Some((element, children)) = waiting.pop() {
            for child in element.children() {
                children.append(match child {
                    Child::Text(text) => object(py, text)?,
                    Child::Element(inner) => {
                        let own = PyList::empty(py);
                        waiting.push((inner, own.clone()));
                        shell(inner, &own)?
                    }
                })?;
            }
        }
        shell(&root, &top)
    })
}

"""Data for programs to run over."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from . import _native
from ._options import Limits, Path
from ._triples import statements
from ._values import XSD, encode, is_from

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Dataset:
    """Triples, XML documents and tables, loaded once for any number of runs.

    Each source is anything that `add` takes. `text` is the content of one more file, and `format` the syntax of all.
    `base`, `lenient`, `strict` and `contexts` (local files for the URLs of JSON-LD contexts) are as the command's
    flags. They and the limits, such as `timeout=10`, hold for each load.
    """

    def __init__(
        self,
        *sources: object,
        text: str | None = None,
        format: str | None = None,
        base: str | None = None,
        lenient: bool = False,
        strict: bool = False,
        contexts: Mapping[str, Path] | None = None,
        **limits: Unpack[Limits],
    ) -> None:
        self._native = _native.Dataset(limits)
        self._reading = (base, lenient, strict, list((contexts or {}).items()))
        self._unnamed = 0
        for source in sources:
            self.add(source, format=format)
        if text is not None:
            self.add_text(text, format=format)

    def add(self, source: object, *, name: str | None = None, format: str | None = None) -> Dataset:
        """Loads one source, or nothing of it if that fails. Gives this dataset.

        - A string or a path is a file, or a folder of them. `bytes` or an open file is the content of one.
        - An rdflib graph or dataset gives its triples. So do tuples, in which an object is a literal unless it is
          an `IRI` or an rdflib resource.
        - An element or a tree of ElementTree or lxml is an XML document.
        - A DataFrame, a list of dicts or a dict of columns is a table, as a CSV file would be.

        `name` is what messages and `in "…" { }` call a source that has no path. `format` is a syntax such as "ttl",
        in place of what the name and the content suggest.
        """
        given: Any = source
        if isinstance(source, (str, os.PathLike)):
            self._native.load_path(_checked(source), False, (format, *self._reading))
        elif isinstance(source, (bytes, bytearray)):
            self._native.load_bytes(name or self._name("bytes"), bytes(source), (format, *self._reading))
        elif is_from(source, "rdflib", "Graph"):
            prefixes = [(prefix, str(namespace)) for prefix, namespace in given.namespaces()]
            self._native.add_statements(statements(given), prefixes)
        elif (xml := _serialized(source)) is not None:
            self.add_text(xml, name=name or self._name("element") + ".xml", format=format)
        elif is_from(source, "pandas", "DataFrame"):
            frame = given.reset_index() if any(given.index.names) else given
            self._add_table(name, frame.columns, frame.itertuples(index=False, name=None))
        elif hasattr(source, "read"):
            content, own = given.read(), getattr(source, "name", None)
            load = self.add_text if isinstance(content, str) else self.add
            load(content, name=name or (own if isinstance(own, str) else None), format=format)
        elif isinstance(source, Mapping):
            if any(isinstance(it, str) or not isinstance(it, Iterable) for it in source.values()):
                raise TypeError("a dict must have a list of values for each column; put a single row in a list")
            self._add_table(name, source, zip(*source.values(), strict=True))
        elif isinstance(source, Iterable):
            self._add_items(list(source), name, format)
        else:
            raise TypeError(f"cannot load data from {source!r}")
        return self

    def add_text(self, text: str, *, name: str | None = None, format: str | None = None) -> Dataset:
        """Loads a text, as if it were the file `name`. Gives this dataset."""
        self._native.load_text(name or self._name("text"), text, (format, *self._reading))
        return self

    def add_named(self, path: Path, *, format: str | None = None) -> Dataset:
        """Loads a file as a named graph outside the default graph, as `--named-data` does. Gives this dataset."""
        self._native.load_path(path, True, (format, *self._reading))
        return self

    def _add_items(self, items: list[Any], name: str | None, format: str | None) -> None:
        if items and all(isinstance(item, (tuple, list)) for item in items):
            self._native.add_statements(statements(items), [])
        elif all(isinstance(item, Mapping) for item in items):
            headings = dict.fromkeys(key for row in items for key in row)
            self._add_table(name, headings, (map(row.get, headings) for row in items))
        else:
            for item in items:
                self.add(item, format=format)

    def _add_table(self, name: str | None, headings: Iterable[object], rows: Iterable[Iterable[object]]) -> None:
        cells = ([_cell(value) for value in row] for row in rows)
        self._native.add_table(name or self._name("table"), [str(it) for it in headings], cells)

    def _name(self, kind: str) -> str:
        self._unnamed += 1
        return f"{kind}-{self._unnamed}"

    @property
    def triple_count(self) -> int:
        """How many triples the default graph has."""
        return self._native.counts()[0]

    @property
    def document_count(self) -> int:
        """How many XML documents and tables it has."""
        return self._native.counts()[1]

    @property
    def graph_names(self) -> list[str]:
        """The names of its named graphs, sorted."""
        return self._native.graph_names()

    def __repr__(self) -> str:
        return f"<rddc.Dataset: {self.triple_count} triples, {self.document_count} documents>"


def _checked(path: Path) -> Path:
    if (
        isinstance(path, str)
        and ("\n" in path or path.lstrip().startswith(("<", "@prefix")))
        and not os.path.exists(path)
    ):
        raise TypeError("a string is the path of a file; give content as `text=…`, or to `add_text`")
    return path


def _cell(value: object) -> str:
    if type(value) is str:
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    text, datatype, _ = encode(value)
    if datatype == XSD + "double" and "INF" not in text:
        # Plain text with an exponent is no number to the engine.
        return "" if text == "NaN" else format(Decimal(text), "f")
    return text


def _serialized(source: Any) -> str | None:
    """The XML of an element or a tree, if it is one."""
    if is_from(source, "lxml.etree", "_Element") or is_from(source, "lxml.etree", "_ElementTree"):
        import lxml.etree

        return str(lxml.etree.tostring(source, encoding="unicode", with_tail=False))
    if is_from(source, "xml.etree.ElementTree", "ElementTree"):
        source = source.getroot()
    if not is_from(source, "xml.etree.ElementTree", "Element"):
        return None
    from xml.etree import ElementTree

    root = copy.copy(source)
    root.tail = None
    # It leaves a carriage return in text as it is, which a reader takes for a line end.
    return ElementTree.tostring(root, encoding="unicode").replace("\r", "&#13;")

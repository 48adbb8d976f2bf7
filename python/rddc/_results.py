"""What runs give: answers, models and derivations."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

from . import _native
from ._display import SHOWN, html_table
from ._options import Path
from ._rows import Rows
from ._triples import Triple, from_native, to_rdflib

if TYPE_CHECKING:
    import pandas
    import rdflib

_PARTS = ["subject", "predicate", "object"]


class _Written:
    def __init__(self, native: _native.Answers | _native.Model, data: _native.Dataset) -> None:
        self._written, self._data = native, data

    def serialize(self, format: str, *, raw: bool = False, root: bool = False) -> str:
        """What the command prints with `--format`, such as "xml", "csv" or "ttl", and with `--raw` or `--root`."""
        return self._written.write((format, None, raw, root))

    def write(self, path: Path, format: str | None = None, *, raw: bool = False, root: bool = False) -> None:
        """Writes a file whole or not at all, in the format of its extension unless one is given."""
        self._written.write((format, path, raw, root))

    def to_rdflib(self, graph: rdflib.Graph | None = None) -> rdflib.Graph:
        """Adds the triples that it states to `graph`, or to a new one, and gives that."""
        return to_rdflib(self.serialize("nt"), self._data.prefixes(), graph)


class Answers(Rows, _Written):
    """The answers of a run, sorted unless the query has an order. An `ASK` has one if it holds, so it is true."""

    def __init__(self, run: _native.Run, native: _native.Answers, data: _native.Dataset) -> None:
        Rows.__init__(self, native.count(), native.columns, native.trees)
        _Written.__init__(self, native, data)
        self._run, self._native = run, native

    def why_empty(self) -> str:
        """For each query without answers, the part that fails and the nearest miss."""
        return "\n".join(self._run.why_empty(self._native))


class Model(_Written):
    """All that follows from a program and its data. Its length is that of its graph, whose triples it yields."""

    def __init__(self, native: _native.Model, data: _native.Dataset) -> None:
        super().__init__(native, data)
        self._native = native

    @cached_property
    def _triples(self) -> list[Triple]:
        return from_native(self._native.triples())

    def __len__(self) -> int:
        return self._native.count()

    def __iter__(self) -> Iterator[Triple]:
        return iter(self._triples)

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each triple, with its subject, predicate and object."""
        import pandas

        return pandas.DataFrame(self._triples, columns=_PARTS)

    def __repr__(self) -> str:
        return f"<rddc.Model: {len(self)} triples>"

    def _repr_html_(self) -> str:
        return html_table(_PARTS, [list(it) for it in self._triples[:SHOWN]], len(self), "triples")


class Derivation:
    """How a fact follows. It prints as a tree."""

    def __init__(self, native: _native.Derivation) -> None:
        self._native = native

    def to_dict(self) -> dict[str, Any]:
        """Its "steps", each with a fact, a reason and the positions of its premises, and those of the "roots"."""
        return dict(json.loads(self._native.json()))

    def to_dot(self) -> str:
        """For Graphviz."""
        return self._native.dot()

    def __repr__(self) -> str:
        return self._native.text().rstrip("\n")

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"

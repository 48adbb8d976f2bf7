"""Answers that follow changes to the data."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from . import _native
from ._errors import UsageError
from ._rows import Rows
from ._triples import Triple, Triples, from_native, statements


class Changes:
    """What a transaction has changed. It is false if that is nothing."""

    def __init__(self, native: _native.Changes) -> None:
        self._native = native

    def added(self, query: str | None = None) -> Rows:
        """The answers that have appeared. The query needs no name if only one is asked."""
        return self._rows(query, True)

    def removed(self, query: str | None = None) -> Rows:
        """The answers that have disappeared, likewise."""
        return self._rows(query, False)

    def _rows(self, query: str | None, is_added: bool) -> Rows:
        native, asked = self._native, self._native.queries()
        if not asked:
            raise UsageError("a live graph has no answers, but `added_triples()` and `removed_triples()`")
        if query is None and len(asked) > 1:
            raise UsageError(f"several queries are asked, so name one: {', '.join(asked)}")
        side = (asked[0] if query is None else query, is_added)
        return Rows(native.count(*side), partial(native.columns, *side), partial(native.trees, *side))

    def added_triples(self) -> list[Triple]:
        """The triples that have appeared in a live graph, sorted."""
        return from_native(self._native.triples(True))

    def removed_triples(self) -> list[Triple]:
        """The triples that have disappeared from it, sorted."""
        return from_native(self._native.triples(False))

    def __bool__(self) -> bool:
        return not self._native.is_empty()

    def __repr__(self) -> str:
        native, queries = self._native, self._native.queries()
        added, removed = (
            sum(native.count(it, side) for it in queries) + len(native.triples(side)) for side in (True, False)
        )
        return f"<rddc.Changes: {added} added, {removed} removed>"


class Live:
    """Answers or a graph, kept up to date. It has its own copy of the data. `first` is the first result, as changes."""

    def __init__(self, native: _native.Live, first: _native.Changes) -> None:
        self._native = native
        self.first = Changes(first)

    def commit(
        self,
        *,
        insert: Triples = (),
        delete: Triples = (),
        documents: Mapping[str, str | bytes | None] | None = None,
    ) -> Changes:
        """Applies one transaction, or nothing of it if that fails. The deletions come first.

        Triples are tuples or an rdflib graph, as for `Dataset.add`. `documents` has the new content of files by
        their names, with None for one that goes.
        """
        # The mark overrules an XML declaration.
        contents = [
            (name, content.removeprefix("\ufeff").encode("utf-8-sig") if isinstance(content, str) else content)
            for name, content in (documents or {}).items()
        ]
        return Changes(self._native.commit(list(statements(delete)), list(statements(insert)), contents))

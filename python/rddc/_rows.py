"""Answers as dicts and as DataFrames."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

from ._display import SHOWN, html_table

if TYPE_CHECKING:
    import pandas

    from ._native import Column, Tree

Row = dict[str, Any]


class Rows:
    """Answers, each as a dict. They have a length, and can be iterated over and indexed.

    Flat answers have the columns of csv, with None for a part that an answer lacks. Otherwise each has its attributes
    and children by their local names, with a list for a name that it has several times, and its own text as "text".
    """

    def __init__(self, count: int, columns: Callable[[], list[Column] | None], trees: Callable[[], list[Tree]]) -> None:
        self._count, self._read_columns, self._read_trees = count, columns, trees

    @cached_property
    def _columns(self) -> dict[str, tuple[list[Any], Sequence[int]]] | None:
        columns = self._read_columns()
        if columns is None:
            return None
        return {heading: (values, memoryview(codes).cast("I")) for heading, values, codes in columns}

    @cached_property
    def _trees(self) -> list[Tree]:
        return self._read_trees()

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Row]:
        columns = self._columns
        if columns is None:
            return map(_nested, self._trees)
        if not columns:
            return ({} for _ in range(self._count))
        cells = (map(values.__getitem__, codes) for values, codes in columns.values())
        return (dict(zip(columns, row)) for row in zip(*cells))

    def __getitem__(self, position: int) -> Row:
        if not isinstance(position, int):
            raise TypeError("answers are indexed by a number; slice `to_dicts()`, or take a column of `to_pandas()`")
        position = range(self._count)[position]
        if self._columns is None:
            return _nested(self._trees[position])
        return {heading: values[codes[position]] for heading, (values, codes) in self._columns.items()}

    def to_dicts(self) -> list[Row]:
        """A dict for each answer."""
        return list(self)

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each answer. A column of integers or bools that has gaps gets pandas' nullable type."""
        import numpy
        import pandas

        if self._columns is None:
            return pandas.DataFrame(self.to_dicts())
        columns = {}
        for heading, (values, codes) in self._columns.items():
            # Each distinct value is converted once.
            is_exact = isinstance(next((it for it in values if it is not None), None), int) and None in values
            distinct = pandas.Series(pandas.array(values) if is_exact else values)
            columns[heading] = pandas.Series(
                distinct.array.take(numpy.asarray(codes)), dtype=distinct.dtype, copy=False
            )
        return pandas.DataFrame(columns, index=pandas.RangeIndex(self._count), copy=False)

    def __repr__(self) -> str:
        return f"<rddc.{type(self).__name__}: {self._count} answers>"

    def _repr_html_(self) -> str:
        rows = list(islice(self, SHOWN))
        headings = list(dict.fromkeys(key for row in rows for key in row))
        return html_table(headings, [[row.get(key) for key in headings] for row in rows], self._count, "answers")


def _nested(root: Tree) -> Row:
    """The data decides the depth, so there is no recursion."""
    top: Row = {}
    waiting = [(root, top)]
    while waiting:
        (_, attributes, children), row = waiting.pop()
        parts: dict[str, list[object]] = {}
        for name, value in attributes:
            parts.setdefault(name, []).append(value)
        for child in children:
            if not isinstance(child, tuple):
                parts.setdefault("text", []).append(child)
            elif (leaf := _leaf(child)) is not None:
                parts.setdefault(child[0], []).append(leaf)
            else:
                inner: Row = {}
                parts.setdefault(child[0], []).append(inner)
                waiting.append((child, inner))
        row.update((name, values[0] if len(values) == 1 else values) for name, values in parts.items())
    return top


def _leaf(element: Tree) -> object:
    """The one value of an element that has only a text or only a resource, or else None."""
    _, attributes, children = element
    if not children and [name for name, _ in attributes] == ["resource"]:
        return attributes[0][1]
    if attributes or len(children) > 1 or any(isinstance(child, tuple) for child in children):
        return None
    return children[0] if children else ""

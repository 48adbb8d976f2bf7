"""Compiling programs, and running them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from . import _native
from ._constraints import Functions, constraints
from ._dataset import Dataset
from ._errors import UsageError
from ._live import Live
from ._options import Limits, Parameters, Path
from ._results import Answers, Derivation, Model
from ._values import encode

if TYPE_CHECKING:
    from typing_extensions import Unpack

Names = str | Iterable[str]

_EXTENSIONS = {"rdd": "rdd", "sparql": "rq", "n3": "n3", "rdql": "rdql"}


def _names(names: Names | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def compile(
    *files: Path,
    text: str | None = None,
    language: str = "rdd",
    use: Names = (),
    base: str | None = None,
    tests: Functions = (),
    functions: Functions = (),
    **limits: Unpack[Limits],
) -> Program:
    """Compiles files of rules and queries, and a `text` in a `language`: "rdd", "sparql", "n3" or "rdql".

    `use` names built-in libraries: "rdfs", "owl-rl" or "daml". A SPARQL text is the query "query".

    `tests` and `functions` are Python functions for clauses to call, in a list or in a dict by name. A test holds if
    its result is true. A function's result is its last argument in a clause, and with None the clause does not apply.
    Both may be called from any thread, and must depend on their inputs alone.
    """
    if language.lower() not in _EXTENSIONS:
        raise UsageError(f"unknown language `{language}`: expected {', '.join(_EXTENSIONS)}")
    if any(isinstance(file, str) and any(mark in file for mark in ("\n", "<-", "{")) for file in files):
        raise TypeError("a string is the path of a file; give rules or a query as `text=…`")
    sources: list[tuple[Path, str | None]] = [(file, None) for file in files]
    if text is not None:
        sources.append((f"query.{_EXTENSIONS[language.lower()]}", text))
    return Program(_native.Program.compile(sources, _names(use), base, list(constraints(tests, functions)), limits))


def load(path: Path, *, tests: Functions = (), functions: Functions = ()) -> Program:
    """Loads a compiled program. It holds only the names of its `tests` and `functions`, so give those again."""
    return Program(_native.Program.load(path, list(constraints(tests, functions))))


class Program:
    """Compiled rules and queries, from `compile` or `load`. Any number of threads may run one at once.

    Its `data` is a `Dataset`, or one source of one. Each call also reads the files that the program names with
    `@data` or `FROM`, and leaves the dataset as it is. Limits are keyword arguments, such as `timeout=10`,
    `max_facts=10**6` or `threads=1`.
    """

    def __init__(self, native: _native.Program) -> None:
        self._native = native

    @property
    def queries(self) -> dict[str, list[str]]:
        """The names of its queries, each with those of its parameters."""
        return dict(self._native.queries())

    def save(self, path: Path) -> None:
        """Writes it as a `.rddc` file."""
        self._native.save(path)

    def _run(
        self, data: _native.Dataset, query: Names | None, params: Parameters | None, limits: Limits
    ) -> _native.Run:
        values = [(name, encode(value)) for name, value in (params or {}).items()]
        return _native.Run(self._native, data, _names(query), values, limits)

    def run(
        self,
        data: object = None,
        query: Names | None = None,
        params: Parameters | None = None,
        *,
        engine: str = "batch",
        **limits: Unpack[Limits],
    ) -> Answers:
        """Answers the named queries, or all, and derives only what they need.

        A parameter that is a string is plain text, which also serves for an IRI. A number, a bool or a date is a
        typed literal. `engine` may be "dataflow".
        """
        dataset = _dataset(data)
        run = self._run(dataset, query, params, limits)
        return Answers(run, run.answers(engine), dataset)

    def model(
        self,
        data: object = None,
        *,
        derived: bool = False,
        noise: bool = False,
        elements: bool = False,
        engine: str = "batch",
        **limits: Unpack[Limits],
    ) -> Model:
        """Derives the whole graph.

        `derived` leaves out what the data states. `noise` keeps what the libraries say of everything, such as
        `x owl:sameAs x`. `elements` keeps the elements too, for the format "xml".
        """
        dataset = _dataset(data)
        return Model(self._run(dataset, None, None, limits).model(engine, elements, derived, noise), dataset)

    def why(
        self,
        data: object,
        fact: str,
        query: Names | None = None,
        params: Parameters | None = None,
        **limits: Unpack[Limits],
    ) -> Derivation:
        """How a fact follows. It is an element, or a triple as in Turtle, and may have variables.

        If it does not hold, the `DataError` says where each rule fails that could have given it.
        """
        return Derivation(self._run(_dataset(data), query, params, limits).why(fact))

    def live(
        self,
        data: object = None,
        query: Names | None = None,
        params: Parameters | None = None,
        **limits: Unpack[Limits],
    ) -> Live:
        """Answers the queries, and keeps the answers up to date. The limits hold for each transaction."""
        return Live(*self._run(_dataset(data), query, params, limits).live(False, False, False))

    def live_graph(
        self, data: object = None, *, derived: bool = False, noise: bool = False, **limits: Unpack[Limits]
    ) -> Live:
        """Like `live`, for the triples of `model`."""
        return Live(*self._run(_dataset(data), None, None, limits).live(True, derived, noise))

    def __repr__(self) -> str:
        return f"<rddc.Program: queries {', '.join(self.queries) or 'none'}>"


def _dataset(data: object) -> _native.Dataset:
    return (data if isinstance(data, Dataset) else Dataset() if data is None else Dataset(data))._native

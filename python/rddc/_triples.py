"""Triples to and from Python, and rdflib's graphs."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ._values import IRI, Encoded, Value, encode, is_from

if TYPE_CHECKING:
    import rdflib

Triple = tuple[IRI, IRI, Value]
# A subject, a predicate, an object, whether that is a resource, and a named graph.
Statement = tuple[str, str, Encoded, bool, str | None]
Triples = Iterable[Sequence[object]]


def _name(term: object) -> str:
    if not isinstance(term, str) or is_from(term, "rdflib", "Literal"):
        raise TypeError(f"expected the name of a resource, and got {term!r}")
    return encode(term)[0]


def statements(triples: Triples) -> Iterator[Statement]:
    """Those of an rdflib graph or dataset, or of tuples. A fourth part of a tuple is its named graph."""
    for parts in _quads(triples) if is_from(triples, "rdflib", "ConjunctiveGraph") else triples:
        if isinstance(parts, str) or len(parts) not in (3, 4):
            raise TypeError(f"expected a subject, a predicate and an object, and got {parts!r}")
        subject, predicate, value, *graph = parts
        is_resource = isinstance(value, IRI) or is_from(value, "rdflib.term", "IdentifiedNode")
        named = _name(graph[0]) if graph and graph[0] is not None else None
        yield _name(subject), _name(predicate), encode(value), is_resource, named


def _quads(dataset: Any) -> Triples:
    # rdflib has renamed it.
    default = (dataset.default_graph if hasattr(dataset, "default_graph") else dataset.default_context).identifier
    for *triple, graph in dataset.quads((None, None, None, None)):
        name = getattr(graph, "identifier", graph)
        yield (*triple, None if name == default else name)


def from_native(triples: Iterable[tuple[str, str, Value, bool]]) -> list[Triple]:
    """With each resource as an `IRI`."""
    return [(IRI(s), IRI(p), IRI(o) if is_resource else o) for s, p, o, is_resource in triples]


def to_rdflib(lines: str, prefixes: Iterable[tuple[str, str]], graph: rdflib.Graph | None) -> rdflib.Graph:
    """Adds N-Triples as rddc writes them. rdflib's parser is slower, renames blank nodes and respells literals."""
    import rdflib

    class Terms(dict[str, Any]):
        def __missing__(self, spelled: str) -> object:
            term: object
            if spelled[0] == "<":
                term = rdflib.URIRef(spelled[1:-1])
            elif spelled[0] == "_":
                term = rdflib.BNode(spelled[2:])
            else:
                quoted, _, tag = spelled.rpartition('"')
                datatype = self[tag[2:]] if tag.startswith("^^") else None
                language = tag[1:] if tag.startswith("@") else None
                term = rdflib.Literal(json.loads(quoted + '"'), language, datatype, normalize=False)
            self[spelled] = term
            return term

    graph, terms = rdflib.Graph() if graph is None else graph, Terms()
    for prefix, namespace in prefixes:
        graph.bind(prefix, namespace, override=False)
    for line in lines.split(" .\n")[:-1]:
        subject, predicate, value = line.split(" ", 2)
        graph.add((terms[subject], terms[predicate], terms[value]))
    return graph

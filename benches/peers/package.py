#!/usr/bin/env python3
"""Prints the figures of docs/performance.md for the Python package.

usage: package.py REAL

REAL is the folder that has brick-1.1.ttl and soda_brick.ttl. It needs rddc, rdflib, pandas and owlrl.
"""
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import owlrl
import rddc
import rdflib

RUNS = 5
ANSWERS = 1_000_000


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def closing(folder: Path) -> None:
    graph = rdflib.Graph().parse(folder / "brick-1.1.ttl").parse(folder / "soda_brick.ttl")

    def close() -> rdflib.Graph:
        # With the noise, since owlrl gives it too.
        return rddc.compile(use="owl-rl").model(graph, noise=True).to_rdflib()

    ours, size, stated = statistics.median(seconds(close) for _ in range(RUNS)), len(close()), len(graph)
    theirs = seconds(lambda: owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph))
    print(f"closing {stated:,} triples: rddc {ours:.2f} s ({size:,} triples), owlrl {theirs:.1f} s ({len(graph):,})")
    print(f"  {theirs / ours:.0f} times faster", flush=True)


def framing(title: str, row: Callable[[int], str], text: str) -> None:
    data = rddc.Dataset(text="".join(map(row, range(ANSWERS))), format="ttl")
    program = rddc.compile(text=text, language="rdd" if "<-" in text else "sparql")
    with tempfile.TemporaryDirectory() as folder:
        ends: list[Callable[[rddc.Answers], object]] = [
            lambda answers: answers.write(Path(folder, "answers.csv")),
            lambda answers: answers.to_pandas(),
        ]
        times: list[list[float]] = [[] for _ in ends]
        for _ in range(RUNS):
            for end, own in zip(ends, times):
                answers = program.run(data)
                assert len(answers) == ANSWERS
                own.append(seconds(lambda: end(answers)))  # noqa: B023
    csv, frame = map(statistics.median, times)
    print(f"{title}: csv {csv:.2f} s, DataFrame {frame:.2f} s, {frame / csv:.1f} times as long", flush=True)


def main(folder: str) -> None:
    pairs = "@graph . query q: <r a=$S:a b=$S:b/> <- <rdf:Description rdf:about=$S:a> <'urn:p' rdf:resource=$S:b/> </> ."
    framing("pairs of 2,000 IRIs", lambda n: f"<urn:a:{n // 1000}> <urn:p> <urn:b:{n % 1000}> .\n", pairs)
    rows = "SELECT ?s ?o { ?s <urn:p> ?o }"
    framing("distinct IRIs and integers", lambda n: f"<http://example.org/{n}> <urn:p> {n * 7} .\n", rows)
    framing("distinct IRIs and decimals", lambda n: f"<http://example.org/{n}> <urn:p> {n}.5 .\n", rows)
    framing("distinct IRIs and tagged texts", lambda n: f"<http://example.org/{n}> <urn:p> 'n{n}'@en .\n", rows)
    closing(Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])

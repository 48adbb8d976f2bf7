#!/usr/bin/env python3
"""Prints the table of docs/reference/dataflow.md for `rddc live`.

usage: live.py BENCH RDDC [rdfs|owl-rl ...]

BENCH is the folder of compare.py, which makes the data. Times are those that a client sees through pipes.
"""
import argparse
import importlib
import os
import random
import re
import select
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

RUNS = 5
TRIPLES = 100
TIMED = 100
CHURN = 10_000


class Live:
    """A process that has printed its first result."""

    def __init__(self, call: list[str]) -> None:
        start = time.perf_counter()
        self.process = subprocess.Popen(call, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        assert self.process.stdout
        select.select([self.process.stdout], [], [])
        self.ready_seconds = time.perf_counter() - start
        self.first_lines = self.read()
        self.printed_seconds = time.perf_counter() - start

    def read(self) -> int:
        """Reads one transaction, and gives how many triples it has."""
        assert self.process.stdout
        lines, end = 0, b""
        while not end.endswith(b"\nTC .\n"):
            block = os.read(self.process.stdout.fileno(), 1 << 20)
            assert block, "rddc has ended"
            lines, end = lines + block.count(b"\n"), end[-8:] + block[-8:]
        return lines - 2

    def commit(self, row: str, triples: Iterable[str]) -> float:
        assert self.process.stdin
        patch = "".join(["TX .\n", *(f"{row} {triple}" for triple in triples), "TC .\n"]).encode()
        start = time.perf_counter()
        self.process.stdin.write(patch)
        assert self.read() > 0
        return time.perf_counter() - start

    def megabytes(self) -> float:
        return int(re.findall(r"VmRSS:\s+(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[0]) / 1024

    def close(self) -> None:
        self.process.communicate()
        assert self.process.returncode == 0


def timed(call: list[str]) -> tuple[float, bytes]:
    """How long it takes, and the last that it prints."""
    start, last = time.perf_counter(), b""
    with subprocess.Popen(call, stdout=subprocess.PIPE) as process:
        while process.stdout and (block := os.read(process.stdout.fileno(), 1 << 20)):
            last = block
    assert process.returncode == 0
    return time.perf_counter() - start, last


def renamed(triples: list[str], number: int) -> list[str]:
    """The same about subjects that have never been seen."""
    return [triple.replace("> ", f"-{number}> ", 1) for triple in triples]


def report(job: str, batch_call: list[str], instances: list[str]) -> None:
    live_call = [batch_call[0], "live", "--model", *batch_call[2:-2]]
    runs = []
    for run in range(RUNS):
        counting, count = timed(batch_call)
        printing, _ = timed([*batch_call[:-1], "nt"])
        live = Live(live_call)
        assert live.first_lines == int(count)
        runs.append((counting, printing, live.ready_seconds, live.printed_seconds))
        if run < RUNS - 1:
            live.close()
    (fresh, printing, ready, printed), dice = map(statistics.median, zip(*runs)), random.Random(0)
    print(f"| {job} | a fresh batch run that only counts | {fresh:.2f} s | |")
    print(f"| | the first result, until it starts to print | {ready:.2f} s | {ready / fresh:.1f} |")
    print(f"| | a fresh batch run that prints the graph | {printing:.2f} s | {printing / fresh:.1f} |")
    print(f"| | the first result, printed | {printed:.2f} s | {printed / fresh:.1f} |")
    samples = [dice.sample(instances, TRIPLES) for _ in range(TIMED)]
    times = [(live.commit("D", it), live.commit("A", it), live.commit("A", renamed(it, at))) for at, it in enumerate(samples)]
    for name, all_seconds in zip(("deleting", "inserting again", "inserting new"), zip(*times)):
        seconds, worst = statistics.median(all_seconds), max(all_seconds)
        print(f"| | {name} | {seconds * 1000:.1f} ms, at worst {worst * 1000:.0f} | 1/{fresh / seconds:.0f} |")
    memory = []
    for number in range(CHURN // 2):
        triples = renamed(dice.sample(instances, TRIPLES), TIMED + number)
        live.commit("A", triples)
        live.commit("D", triples)
        if 2 * (number + 1) % (CHURN // 5) == 0:
            memory.append(f"{live.megabytes():.0f}")
    print(f"| | memory after each {CHURN // 5:,} more | {', '.join(memory)} MB | |", flush=True)
    live.close()


def main(folder: str, rddc: str, *jobs: str) -> None:
    sys.path.insert(0, folder)
    compare = importlib.import_module("compare")
    work = Path(tempfile.gettempdir(), "rddc-bench")
    work.mkdir(exist_ok=True)
    files = compare.data_files("rdfs", argparse.Namespace(work=work, scale=1.0, seed=0))
    with files[-1].open() as lines:
        instances = list(lines)
    for job in jobs or ("rdfs", "owl-rl"):
        report(job, [str(word) for word in compare.our_call(rddc, job, files)], instances)


if __name__ == "__main__":
    main(*sys.argv[1:])

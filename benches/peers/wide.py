#!/usr/bin/env python3
"""Prints the tables of docs/performance.md for the many kinds of job.

usage: wide.py BENCH RDDC peers|growth [PATTERN...]

BENCH is the folder of the wide compare.py, which makes the data, builds the peers and does the timing.
`peers` also says how much of each time is loading. `growth` runs each job on ten times its data.
"""
import argparse
import importlib
import os
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

RUNS = 3
FACTOR = 10
PEERS = {"ascent": "Ascent", "duckdb": "DuckDB", "saxon": "Saxon", "parse": "Oxigraph's parser", "sparql": "Oxigraph"}


def loading_share(call: list[str], folder: Path) -> float:
    """Which part of one run the program itself reports as loading."""
    start = time.perf_counter()
    done = subprocess.run(call, cwd=folder, capture_output=True, text=True, check=True)
    seconds = time.perf_counter() - start
    return float(re.findall(r"^load +([\d.]+) s", done.stderr, re.MULTILINE)[0]) / seconds


def words(bench: Any, arguments: str) -> list[str]:
    return [bench.fill(word) for word in shlex.split(arguments)]


def our_call(bench: Any, arguments: str) -> list[str]:
    return [bench.rddc, *words(bench, arguments), *([] if "OUT" in arguments else ["--format", "count"])]


def peer_row(bench: Any, job: Any) -> str:
    engine, _, rest = job.peer.partition(" ")
    pairs = [(bench.ours(job, job.ours).seconds, bench.theirs(job).seconds) for _ in range(RUNS)]
    ours, theirs = (statistics.median(pair[side] for pair in pairs) for side in (0, 1))
    if engine == "sparql":
        return f"{ours * 1000:.0f} ms | {theirs * 1000:.1f} ms"
    share = loading_share([*our_call(bench, job.ours), "--stats"], bench.folder)
    row = f"{ours:.2f} s, {share:.0%} | {PEERS[engine]} {theirs:.2f} s"
    if engine != "ascent":
        return f"{row} | {theirs / ours:.1f} |"
    their_share = loading_share([bench.ascent(), *words(bench, rest)], bench.folder)
    return f"{row}, {their_share:.0%} | {theirs / ours:.1f} | {theirs * (1 - their_share) / (ours * (1 - share)):.1f}"


def measure(bench: Any, arguments: str) -> tuple[float, float, float, float]:
    """Seconds, peak megabytes, the bytes of the data, and the number of answers."""
    call = [*our_call(bench, arguments), "--max-facts", str(10**10)]
    data = Path(call[call.index("--data") + 1])
    bench.out.unlink(missing_ok=True)
    # Else a large file may come from the disk, and a small one from the cache.
    with data.open("rb") as source, open(os.devnull, "wb") as nowhere:
        shutil.copyfileobj(source, nowhere)
    start = time.perf_counter()
    with subprocess.Popen(call, cwd=bench.folder, stdout=subprocess.PIPE, text=True) as process:
        printed = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"failed: {shlex.join(call)}")
    # A child's peak starts at this script's own, so the output is not read whole.
    with bench.out.open("rb") if bench.out.exists() else open(os.devnull, "rb") as written:
        answers = sum(len(re.findall(rb"<r[ >/]", line)) for line in written) or int(printed)
    return seconds, usage.ru_maxrss / 1024, data.stat().st_size, answers


def growth_row(bench: Any, job: Any) -> str:
    larger = re.sub(r"(@[\w.]+)(?:\*([\d.]+))?", lambda it: f"{it[1]}*{float(it[2] or 1) * FACTOR:g}", job.ours)
    runs = [(measure(bench, job.ours), measure(bench, larger)) for _ in range(RUNS)]
    small, large = ([statistics.median(run[side][at] for run in runs) for at in range(4)] for side in (0, 1))
    seconds, megabytes, data, answers = (b / a for a, b in zip(small, large))
    return f"{max(data, answers):.1f} | {large[0]:.2f} s | {seconds:.1f} | {large[1]:,.0f} MB | {megabytes:.1f}"


def main(folder: str, rddc: str, table: str, *patterns: str) -> None:
    sys.path.insert(0, folder)
    compare = importlib.import_module("compare")
    work = Path(tempfile.gettempdir(), "rddc-wide")
    bench = compare.Bench(argparse.Namespace(rddc=rddc, jobs=Path(folder), seed=0, cap=60, work=work))
    row, groups = {"peers": (peer_row, "datalog owl xml load sparql"), "growth": (growth_row, "datalog xml load")}[table]
    for pattern in patterns or [f"{group}/*" for group in groups.split()]:
        for job in bench.jobs():
            if fnmatch(job.name, pattern):
                print(f"| {job.name.partition('/')[2]} | {row(bench, job)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

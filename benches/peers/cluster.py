#!/usr/bin/env python3
"""Prints the table of docs/reference/dataflow.md for clusters: the rdfs job on one and on four processes, on loopback.

usage: cluster.py BENCH RDDC [SCALE]

BENCH is the folder of compare.py, which makes the data. Each process writes its own part of the graph.
"""
import argparse
import importlib
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path


def hosts(count: int) -> str:
    with ExitStack() as stack:
        listeners = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return "".join(f"127.0.0.1:{it.getsockname()[1]}\n" for it in listeners)


def row(call: list[str], processes: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "hosts").write_text(hosts(processes))
        call = [*call, "--stats", "--cluster", f"{folder}/hosts", "-o", folder + "/{process}.nt", "--process"]
        start = time.perf_counter()
        running = [subprocess.Popen([*call, str(number)], stderr=subprocess.PIPE, text=True) for number in range(processes)]
        ends = [os.wait4(process.pid, 0) for process in running]
        seconds = time.perf_counter() - start
        said = "".join(process.stderr.read() for process in running if process.stderr)
        assert not any(status for _, status, _ in ends), said
        written = 0
        for part in Path(folder).glob("*.nt"):
            with part.open("rb") as lines:
                written += sum(1 for _ in lines)
    read, sent = (sum(map(int, re.findall(rf"(\d+) {what}", said))) for what in ("triples kept", "bytes sent"))
    peaks = ", ".join(f"{usage.ru_maxrss / 1024:,.0f}" for _, _, usage in ends)
    return f"| {processes} | {read:,} | {written:,} | {seconds:.1f} s | {peaks} MB | {sent / 2**20:,.0f} MB |"


def main(folder: str, rddc: str, scale: str = "5") -> None:
    sys.path.insert(0, folder)
    compare = importlib.import_module("compare")
    work = Path(tempfile.gettempdir(), "rddc-bench")
    work.mkdir(exist_ok=True)
    files = compare.data_files("rdfs", argparse.Namespace(work=work, scale=float(scale), seed=0))
    call = [str(word) for word in compare.our_call(rddc, "rdfs", files)[:-2]]
    for processes in (1, 4):
        print(row(call, processes), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

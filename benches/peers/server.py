#!/usr/bin/env python3
"""Prints the figures of docs/performance.md for `rddc serve`.

usage: server.py BENCH RDDC

BENCH is the folder of compare.py, which makes the data. The client is wrk, on loopback.
"""
import argparse
import importlib
import random
import re
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.parse
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SECONDS = 60
TIMEOUT = 10
SUBJECTS = 100_000
ENDLESS = "xdd:n(0) . xdd:n($S:b) <- xdd:n($S:a), Add($S:a, 1, $S:b) . query endless: <n>$S:n</n> <- xdd:n($S:n) ."
# Each lookup has another subject, and must find the type that every resource has under rdfs.
SCRIPT = """
local paths = {}
for line in io.lines("paths.txt") do paths[#paths + 1] = line end
request = function() return wrk.format(nil, paths[math.random(#paths)]) end
wrong = 0
response = function(status, _, body)
  if status ~= 200 or not body:find("rdf-schema#Resource", 1, true) then wrong = wrong + 1 end
end
local threads = {}
setup = function(thread) threads[#threads + 1] = thread end
done = function(summary, latency)
  local lost = summary.errors.connect + summary.errors.read + summary.errors.write + summary.errors.timeout
  print(string.format("%.0f lookups a second, %d errors, 99%% within %.1f ms",
    summary.requests / summary.duration * 1e6, lost + threads[1]:get("wrong"), latency:percentile(99) / 1000))
end
"""


def lookups(url: str, folder: str, seconds: int) -> str:
    call = ["wrk", "--threads=1", "--connections=8", f"--duration={seconds}", "--script=lookups.lua", url]
    return subprocess.check_output(call, cwd=folder, text=True).splitlines()[-1]


def endless(url: str) -> str:
    start = time.perf_counter()
    try:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{url}query/endless")
    except urllib.error.HTTPError as error:
        return f"status {error.code} after {time.perf_counter() - start:.1f} s: {error.readline().decode().strip()}"
    raise AssertionError("the endless query has ended")


def megabytes(process: int) -> int:
    return int(re.findall(r"VmRSS:\s+(\d+)", Path(f"/proc/{process}/status").read_text())[0]) // 1024


def measure(url: str, folder: str, process: int) -> None:
    with ThreadPoolExecutor() as pool:
        rate, memory = pool.submit(lookups, url, folder, SECONDS), []
        for _ in range(6):
            time.sleep(SECONDS / 6)
            memory.append(megabytes(process))
        print(f"for {SECONDS} s: {rate.result()}; memory {memory} MB", flush=True)
        stopped = pool.submit(endless, url)
        print(f"beside an endless query: {lookups(url, folder, TIMEOUT)}")
        print(f"that query: {stopped.result()}; memory then {megabytes(process)} MB")


def main(bench: str, rddc: str) -> None:
    sys.path.insert(0, bench)
    work = Path(tempfile.gettempdir(), "rddc-bench")
    work.mkdir(exist_ok=True)
    files = importlib.import_module("compare").data_files("rdfs", argparse.Namespace(work=work, scale=1.0, seed=0))
    with files[-1].open() as lines:
        subjects = random.Random(0).sample(sorted({line.split(" ", 1)[0] for line in lines}), SUBJECTS)
    with tempfile.TemporaryDirectory() as folder:
        queries = (urllib.parse.quote(f"SELECT * {{ {subject} ?p ?o }}") for subject in subjects)
        Path(folder, "paths.txt").write_text("".join(f"/sparql?query={query}\n" for query in queries))
        Path(folder, "lookups.lua").write_text(SCRIPT)
        Path(folder, "endless.rdd").write_text(ENDLESS)
        call = [rddc, "serve", f"{folder}/endless.rdd", "--use=rdfs", "--port=0", f"--timeout={TIMEOUT}"]
        with subprocess.Popen(call + [f"--data={file}" for file in files], stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                measure(server.stdout.readline().strip(), folder, server.pid)
            finally:
                server.kill()


if __name__ == "__main__":
    main(*sys.argv[1:])

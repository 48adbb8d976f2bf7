#!/usr/bin/env python3
"""Stands in for rddc, and runs each `run` and `model` on both engines.

usage: RDDC_BINARY=target/release/rddc both_engines.py ARGUMENT...

It prints what the dataflow engine printed, or ends with status 99 if the batch engine printed other
bytes or ended otherwise. What the dataflow engine refuses by name is left to the batch engine.
If RDDC_LOG names a file, that gets the line `same` or `refused` for each comparison.
"""
import os
import subprocess
import sys
from pathlib import Path

DIFFERENT = 99


def main(arguments: list[str]) -> int:
    rddc = os.environ["RDDC_BINARY"]
    if arguments[:1] not in (["run"], ["model"]):
        os.execv(rddc, [rddc, *arguments])
    given = sys.stdin.buffer.read() if "-" in arguments or "/dev/stdin" in arguments else b""
    batch, dataflow = (
        subprocess.run([rddc, arguments[0], "--engine", engine, *arguments[1:]], input=given, capture_output=True, check=False)
        for engine in ("batch", "dataflow")
    )
    is_refused = b"the dataflow engine cannot run" in dataflow.stderr
    shown = batch if is_refused else dataflow
    if (shown.returncode, shown.stdout) != (batch.returncode, batch.stdout):
        for engine, done in ("batch", batch), ("dataflow", dataflow):
            print(f"{engine} ends with {done.returncode}: {(done.stdout + done.stderr)[:400]!r}", file=sys.stderr)
        return DIFFERENT
    if log := os.environ.get("RDDC_LOG"):
        with Path(log).open("a") as lines:
            print("refused" if is_refused else "same", file=lines)
    sys.stderr.buffer.write(shown.stderr)
    sys.stdout.buffer.write(shown.stdout)
    return shown.returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

#!/usr/bin/env python3
"""Times a rewrite of a 50 MB document against loading it, and against Saxon with the same rule.

usage: rewrite.py RDDC [MEGABYTES]

This Python needs the package saxonche. Exits with 1 if the two results differ or a target is missed.
"""
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from xml.etree.ElementTree import canonicalize

HERE = Path(__file__).resolve().parent
RUNS = 5
MOST_LOADS = 2
LEAST_SPEEDUP = 3
LOAD = "@document . query loaded: <loaded/> ."
SAXON = """import sys, saxonche
with saxonche.PySaxonProcessor(license=False) as saxon:
    sheet = saxon.new_xslt30_processor().compile_stylesheet(stylesheet_file=sys.argv[1])
    sheet.transform_to_file(source_file=sys.argv[2], output_file=sys.argv[3])"""


def paragraph(dice: random.Random, words: list[str]) -> str:
    """Prose in which a phrase in three has markup, and one in twelve is bold."""
    phrases = []
    for _ in range(dice.randint(3, 12)):
        text = " ".join(dice.choices(words, k=dice.randint(1, 9)))
        name = dice.choice(["b", "i", "i", "ref"] + [""] * 8)
        attributes = f' to="s{dice.randrange(100_000)}"' if name == "ref" else ""
        phrases.append(f"<{name}{attributes}>{text}</{name}>" if name else text)
    return f"      <p>{' '.join(phrases)}.</p>\n"


def write_journal(path: Path, size: int) -> None:
    dice = random.Random(0)
    words = ["".join(dice.choices("etaoinshrdlu", k=dice.randint(2, 9))) for _ in range(20_000)]
    with path.open("w") as out:
        out.write('<?xml version="1.0" encoding="UTF-8"?>\n<journal>\n')
        while out.tell() < size:
            out.write(f'  <article year="{dice.randint(1950, 2025)}">\n    <!-- {dice.choice(words)} -->\n')
            for _ in range(dice.randint(2, 6)):
                out.write(f"    <section>\n      <title>{' '.join(dice.choices(words, k=4))}</title>\n")
                out.writelines(paragraph(dice, words) for _ in range(dice.randint(1, 8)))
                out.write("    </section>\n")
            out.write("  </article>\n")
        out.write("</journal>\n")


def measure(call: list[str | Path], printed: Path) -> tuple[float, float]:
    """Seconds and peak megabytes."""
    with printed.open("wb") as out:
        start = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(call, stdout=out).pid, 0)
        seconds = time.perf_counter() - start
    if status:
        sys.exit(f"{call[0]} failed")
    return seconds, usage.ru_maxrss / 1024


def main(rddc: str, megabytes: str = "50") -> int:
    with tempfile.TemporaryDirectory() as folder:
        source, load, ours, theirs = (Path(folder, name) for name in ("in.xml", "load.rdd", "rewrite", "out.xml"))
        write_journal(source, int(megabytes) * 1_000_000)
        load.write_text(LOAD)
        calls: dict[str, list[str | Path]] = {
            "load": [rddc, "run", load, "--data", source],
            # Not with `-o`, which waits for the disk as Saxon does not.
            "rewrite": [rddc, "run", HERE / "../jobs/rewrite.rdd", "--data", source, "--root"],
            "Saxon": [sys.executable, "-c", SAXON, HERE / "rewrite.xsl", source, theirs],
        }
        rounds = [{name: measure(call, Path(folder, name)) for name, call in calls.items()} for _ in range(RUNS)]
        agree = canonicalize(from_file=ours, with_comments=True) == canonicalize(from_file=theirs, with_comments=True)
    for name in calls:
        seconds, peak = (statistics.median(run[name][at] for run in rounds) for at in (0, 1))
        print(f"{name:8}{seconds:6.2f} s{peak:6.0f} MB")
    loads = statistics.median(run["rewrite"][0] / run["load"][0] for run in rounds)
    speedup = statistics.median(run["Saxon"][0] / run["rewrite"][0] for run in rounds)
    print(f"the rewrite takes {loads:.2f} loads, is {speedup:.1f} times faster than Saxon, and {'agrees' if agree else 'differs'}")
    return int(not agree or loads > MOST_LOADS or speedup < LEAST_SPEEDUP)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

"""The examples of the manual's pages on Python and on the server."""

import doctest
import re
import shlex
import shutil
import subprocess
from pathlib import Path

PROJECT = Path(__file__).parents[2]


def test_the_page_on_python(folder):
    page = PROJECT / "docs/guide/python.md"
    for name, text in re.findall(r"(?s)`([\w.]+)`:\n\n```\w+\n(.*?)```", page.read_text(encoding="utf-8")):
        (folder / name).write_text(text)
    failed, tried = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert failed == 0 and tried > 15


def test_the_page_on_the_server(folder, serve):
    shutil.copytree(PROJECT / "examples", folder / "examples", ignore=shutil.ignore_patterns("embed"))
    [session] = re.findall(r"(?s)```console(.*?)\n```", (PROJECT / "docs/guide/server.md").read_text(encoding="utf-8"))
    (start, shown_url), *steps = (step.split("\n", 1) for step in session.split("\n$ ")[1:])
    url = serve(*shlex.split(start)[2:-1])
    assert len(steps) >= 2
    for command, shown in steps:
        assert subprocess.check_output(shlex.split(command.replace(shown_url, url)), text=True).strip() == shown

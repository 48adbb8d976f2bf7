import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = Path(sys.executable).with_name("rddc")

RULES = """@prefix : <http://example.org/> .
@graph .
direct: <rdf:Description rdf:about=$S:a> <reportsTo rdf:resource=$S:b/> </>
  <- <rdf:Description rdf:about=$S:a> <boss rdf:resource=$S:b/> </> .
indirect: <rdf:Description rdf:about=$S:a> <reportsTo rdf:resource=$S:c/> </>
  <- <rdf:Description rdf:about=$S:a> <reportsTo> <rdf:Description> <boss rdf:resource=$S:c/> </> </> </> .
query team($S:who): <member name=$S:name pay=$S:pay/>
  <- <Staff rdf:about=$S:x> <name>$S:name</name> <reportsTo rdf:resource=$S:who/> </>,
     optional { <Staff rdf:about=$S:x> <pay>$S:pay</pay> </> } .
"""

PEOPLE = """@prefix : <http://example.org/> .
:ann a :Staff ; :name "Ann" ; :pay 7200 .
:bob a :Staff ; :name "Bob" ; :pay 5100 ; :boss :ann .
:cy a :Staff ; :name "Cy" ; :boss :bob .
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in a folder of its own, which has rules.rdd and people.ttl."""
    (tmp_path / "rules.rdd").write_text(RULES)
    (tmp_path / "people.ttl").write_text(PEOPLE)
    monkeypatch.chdir(tmp_path)
    # Clients must reach the server directly, whatever proxy the machine has.
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost")
    return tmp_path


@pytest.fixture
def command():
    """Calls the command that the wheel installs."""
    return lambda *words, **more: subprocess.run([COMMAND, *words], capture_output=True, text=True, check=False, **more)


@pytest.fixture
def serve():
    """Starts a server, and gives its URL."""
    servers = []

    def start(*words):
        servers.append(subprocess.Popen([COMMAND, "serve", "--port", "0", *words], stdout=subprocess.PIPE, text=True))
        url = servers[-1].stdout.readline().strip()
        assert url.startswith("http://127.0.0.1:")
        return url

    yield start
    for server in servers:
        server.kill()
        server.communicate()

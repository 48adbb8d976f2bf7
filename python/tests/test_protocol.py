"""The query cases of the W3C's suite for the SPARQL 1.1 Protocol. Those of updates do not apply."""

import http.client
import io
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import rdflib
from rdflib.query import Result

SUITE = Path(__file__).resolve().parents[3] / "shared/suites/sparql/sparql11/protocol"
MF = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
HT = rdflib.Namespace("http://www.w3.org/2011/http#")
CNT = rdflib.Namespace("http://www.w3.org/2011/content#")
UT = rdflib.Namespace("http://www.w3.org/2009/sparql/tests/test-update#")


def send(url, manifest, request):
    listed = manifest.value(request, HT.headers)
    fields = manifest.items(listed) if listed else []
    headers = {str(manifest.value(it, HT.fieldName)): str(manifest.value(it, HT.fieldValue)) for it in fields}
    body = manifest.value(request, HT.body)
    content = body and manifest.value(body, CNT.chars).encode(manifest.value(body, CNT.characterEncoding))
    connection = http.client.HTTPConnection(urlsplit(url).netloc)
    connection.request(*(str(manifest.value(request, it)) for it in (HT.methodName, HT.absolutePath)), content, headers)
    response = connection.getresponse()
    return response.status, response.headers.get_content_type(), response.read()


@pytest.mark.shared
def test_the_query_cases_pass(folder, serve):
    manifest = rdflib.Graph().parse(SUITE / "manifest.ttl")
    graphs = {
        (manifest.value(it, UT.graph), manifest.value(it, rdflib.RDFS.label))
        for it in manifest.objects(None, UT.graphData)
    }
    (folder / "all.trig").write_text(
        "".join(f"<{name}> {{ {(SUITE / Path(file).name).read_text()} }}\n" for file, name in graphs)
    )
    url = serve("--data", "all.trig")
    cases = [it for it in manifest.items(next(manifest.objects(None, MF.entries))) if "update" not in it.fragment]
    assert len(cases) == 20
    for case in cases:
        (request,) = manifest.items(manifest.value(manifest.value(case, MF.action), HT.requests))
        status, media_type, body = send(url, manifest, request)
        expected = manifest.value(request, HT.resp)
        assert f"StatusCode{status // 100}xx" in [
            it.fragment for it in manifest.objects(expected, MF.expectedStatus)
        ], case
        form, truth = (manifest.value(expected, it) for it in (MF.expectedFormat, MF.expectedBoolean))
        if str(form) == "RDF":
            rdflib.Graph().parse(data=body, format=media_type)
        elif form:
            result = Result.parse(io.BytesIO(body), content_type=media_type)
            assert result.type == {"boolean": "ASK", "tabular": "SELECT"}[str(form)], case
            assert truth is None or result.askAnswer == truth.toPython(), case

"""The usual SPARQL clients, unchanged, against `rddc serve`."""

import pytest
import rdflib
import SPARQLWrapper
from rdflib.plugins.stores.sparqlstore import SPARQLStore

EX = rdflib.Namespace("http://example.org/")
ABOVE = "SELECT ?boss { <http://example.org/cy> <http://example.org/reportsTo> ?boss }"
CONSTRUCT = "CONSTRUCT WHERE { ?a <http://example.org/reportsTo> ?b }"

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture
def endpoint(serve):
    return serve("rules.rdd", "--data", "people.ttl") + "sparql"


@pytest.mark.parametrize("method", ["GET", "POST", "POST_FORM"])
@pytest.mark.parametrize("results", ["xml", "json", "csv", "tsv"])
def test_sparql_store(endpoint, method, results):
    graph = rdflib.Graph(SPARQLStore(endpoint, method=method, returnFormat=results))
    assert [row.boss for row in graph.query(ABOVE)] == list(graph.objects(EX.cy, EX.reportsTo)) == [EX.ann, EX.bob]
    if results in ("xml", "json"):
        assert (len(graph), graph.value(EX.ann, EX.pay).toPython()) == (13, 7200)
        assert (EX.cy, EX.reportsTo, EX.ann) in graph and (EX.ann, EX.reportsTo, EX.cy) not in graph
    if results == "xml":
        assert len(graph.query(CONSTRUCT).graph) == 3


@pytest.mark.parametrize(
    ("method", "encoding"), [("GET", "urlencoded"), ("POST", "urlencoded"), ("POST", "postdirectly")]
)
def test_sparql_wrapper(endpoint, method, encoding):
    client = SPARQLWrapper.SPARQLWrapper(endpoint)
    client.setMethod(method)
    client.setRequestMethod(encoding)

    def ask(query, format):
        client.setQuery(query)
        client.setReturnFormat(format)
        return client.queryAndConvert()

    assert [it["boss"]["value"] for it in ask(ABOVE, "json")["results"]["bindings"]] == [str(EX.ann), str(EX.bob)]
    assert len(ask(ABOVE, "xml").getElementsByTagName("uri")) == 2
    assert ask(ABOVE, "csv").split()[1:] == [EX.ann.encode(), EX.bob.encode()]
    assert ask("ASK { ?s ?p 7200 }", "json")["boolean"] is True
    assert len(ask(CONSTRUCT, "xml")) == len(ask(CONSTRUCT, "rdf+xml")) == len(ask(CONSTRUCT, "json-ld")) == 3
    assert len(rdflib.Graph().parse(data=ask(CONSTRUCT, "turtle"))) == 3
    with pytest.raises(SPARQLWrapper.SPARQLExceptions.QueryBadFormed):
        ask("SELECT {", "json")

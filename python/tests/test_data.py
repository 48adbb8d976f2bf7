import io
import subprocess
import sys
from datetime import date
from xml.etree import ElementTree

import lxml.etree
import pandas
import pytest
import rddc
import rdflib
from rdflib.compare import isomorphic

ROWS = "@document . query q: list <r a=$S:a b=$S:b/> <- <xdd:Row item=$S:a unit_price=$S:b/> ."
XML = '<a xmlns="urn:n:"><b id="1">é&#13;&lt;</b>tail</a>'


@pytest.mark.parametrize(
    "table",
    [
        [{"Item": " tea, green", "Unit Price": 3.5}, {"Item": "Total"}],
        {"Item": [" tea, green", "Total"], "Unit Price": [3.5, None]},
        pandas.DataFrame({"Item": [" tea, green", "Total"], "Unit Price": [3.5, float("nan")]}),
        pandas.DataFrame({"Item": [" tea, green", "Total"], "Unit Price": [3.5, None]})
        .convert_dtypes()
        .set_index("Item"),
    ],
)
def test_a_table_keeps_its_cells(table):
    assert list(rddc.compile(text=ROWS).run(table)) == [{"a": " tea, green", "b": "3.5"}, {"a": "Total", "b": ""}]


def test_cells_have_their_standard_spelling():
    frame = pandas.DataFrame({"item": [True, False], "unit_price": pandas.to_datetime(["2026-01-02 03:04", None])})
    assert list(rddc.compile(text=ROWS).run(frame)) == [
        {"a": "true", "b": "2026-01-02T03:04:00"},
        {"a": "false", "b": ""},
    ]


def test_floats_of_any_size_stay_numbers():
    program = rddc.compile(text="@document . query q: <r>$S:t</r> <- $S:t = sum $S:p { <xdd:Row p=$S:p/> } .")
    frame = pandas.DataFrame({"p": [0.5, 1e-05, 1e21]})
    assert list(program.run(frame)) == [{"r": "1000000000000000000000.50001"}]


def test_tables_are_told_apart_by_their_names():
    data = rddc.Dataset().add([{"n": 1}], name="old").add([{"n": 2}], name="new")
    program = rddc.compile(text='@document . query q: <r n=$S:n/> <- in "new" { <xdd:Row n=$S:n/> } .')
    assert list(program.run(data)) == [{"n": "2"}]


@pytest.mark.parametrize(
    "source",
    [
        lambda: ElementTree.fromstring(XML),
        lambda: ElementTree.fromstring(XML)[0],
        lambda: ElementTree.parse(io.StringIO(XML)),
        lambda: lxml.etree.fromstring(XML)[0],
        lambda: lxml.etree.parse(io.StringIO(XML)),
        lambda: io.StringIO(XML),
        lambda: io.BytesIO(XML.encode("utf-16")),
        XML.encode,
    ],
)
def test_xml_comes_from_trees_files_and_bytes(source):
    program = rddc.compile(
        text="@prefix n: <urn:n:> . @document . query q: <r id=$S:i>$S:t</r> <- <n:b id=$S:i>$S:t</> ."
    )
    assert list(program.run(source())) == [{"id": "1", "r": "é\r<"}]


def test_an_rdflib_graph_comes_back_as_it_was():
    graph, node, p = rdflib.Graph(), rdflib.BNode(), rdflib.URIRef("http://example.org/p")
    graph.bind("mine", "http://example.org/")
    texts = ["", 'a "b" .\n\\ \x00\x7f\u2028 😀', "http://example.org/p", "_:x"]
    values = [node, p, rdflib.Literal("01", datatype=rdflib.XSD.integer, normalize=False), rdflib.Literal("thé", "fr")]
    for value in [*values, *map(rdflib.Literal, texts)]:
        graph.add((node, p, value))
    back = rddc.compile().model(graph).to_rdflib()
    assert set(back) == set(graph)
    assert back.qname(p) == "mine:p"


def test_a_model_is_that_of_the_command(command):
    model = rddc.compile("rules.rdd", use="rdfs").model(rdflib.Graph().parse("people.ttl"))
    printed = command("model", "rules.rdd", "--use", "rdfs", "--data", "people.ttl", "-f", "nt").stdout
    assert isomorphic(model.to_rdflib(), rdflib.Graph().parse(data=printed, format="nt"))
    assert len(model) == len(list(model)) == len(model.to_pandas()) == printed.count("\n")
    derived = rddc.compile("rules.rdd").model("people.ttl", derived=True)
    assert {(p, type(o)) for _, p, o in derived} == {("http://example.org/reportsTo", rddc.IRI)}


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_named_graphs_stay_apart():
    dataset = rdflib.Dataset().parse(data="<urn:s> <urn:p> 0 . <urn:g> { <urn:s> <urn:p> 1 }", format="trig")
    data = rddc.Dataset(dataset, [("urn:s", "urn:p", date(2026, 1, 2), "urn:h")]).add_named("people.ttl")
    assert (data.graph_names, data.triple_count) == (["file:///people.ttl", "urn:g", "urn:h"], 3)


@pytest.mark.parametrize(
    ("kind", "source"),
    [
        (rddc.DataError, [("urn:a", "urn:p", 1), ("urn:a", "urn:p", 2, "no name")]),
        (rddc.DataError, [{"Price": 1, "price": 2}]),
        (ValueError, {"a": [1], "b": [1, 2]}),
        (TypeError, {"a": "row"}),
        (TypeError, [{"a": [1, 2]}]),
        (TypeError, [("urn:a", "urn:p")]),
        (TypeError, "<urn:a> <urn:p> 1 ."),
        (TypeError, 7),
    ],
)
def test_a_load_that_fails_adds_nothing(kind, source):
    data = rddc.Dataset()
    with pytest.raises(kind):
        data.add(source)
    assert (data.triple_count, data.document_count) == (0, 0)


def test_it_works_without_importing_the_optional_packages():
    script = """import rddc, sys
rddc.compile("rules.rdd").run(rddc.Dataset("people.ttl", [{"a": 1}]), params={"who": 1}).to_dicts()
print({"rdflib", "pandas", "numpy", "lxml", "typing_extensions"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"

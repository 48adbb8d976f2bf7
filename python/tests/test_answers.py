import csv
import io
import pickle
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

import pytest
import rddc
import rdflib

XSD = "http://www.w3.org/2001/XMLSchema#"
OBJECTS = "SELECT ?o { ?s ?p ?o }"


def sparql(text, data=None):
    return rddc.compile(text=text, language="sparql").run(data)


@pytest.mark.parametrize(
    "value",
    [
        "7",
        -7,
        10**30,
        Decimal("1.10"),
        2.5e-9,
        float("-inf"),
        False,
        date(2026, 1, 2),
        time(3, 4, 5, 600),
        datetime(2026, 1, 2, 3, 4),
        datetime(2026, 1, 2, 3, 4, tzinfo=timezone(timedelta(hours=-5))),
        timedelta(days=-1, seconds=10.5),
        timedelta(),
        rddc.Literal("thé", language="fr"),
        rddc.Literal("x", "urn:mine"),
    ],
)
def test_a_value_comes_back_as_it_went_in(value):
    stored = sparql(OBJECTS, [("urn:s", "urn:p", value)])[0]["o"]
    given = rddc.compile(text="query q($S:v): <r v=$S:v/> .").run(params={"v": value})[0]["v"]
    assert repr(stored) == repr(given) == repr(pickle.loads(pickle.dumps(stored))) == repr(value)


@pytest.mark.parametrize(
    ("text", "datatype", "value"),
    [
        ("+007", "byte", 7),
        ("1", "boolean", True),
        ("1e2", "float", 100.0),
        ("2026-01-02T03:04:05.5Z", "dateTime", datetime(2026, 1, 2, 3, 4, 5, 500000, timezone.utc)),
        ("2026-01-02T03:04:05Z", "dateTime", datetime(2026, 1, 2, 3, 4, 5, tzinfo=timezone.utc)),
        ("2026-01-02T25:04:05", "dateTime", None),
        ("-0.50", "decimal", Decimal("-0.50")),
        ("1.5.0", "decimal", None),
        ("PT36H", "duration", timedelta(hours=36)),
        ("1_000", "integer", None),
        ("infinity", "double", None),
        ("2026-02-30", "date", None),
        ("2026-01-02+01:00", "date", None),
        ("03:04:05.0000001", "time", None),
        ("PT0.0000001S", "duration", None),
        ("P1M", "duration", None),
    ],
)
def test_a_literal_that_python_cannot_hold_stays_one(text, datatype, value):
    literal = rddc.Literal(text, XSD + datatype)
    assert repr(sparql(OBJECTS, [("urn:s", "urn:p", literal)])[0]["o"]) == repr(literal if value is None else value)


def test_a_data_frame_has_the_types_of_its_columns():
    values = "(1 1 1.5e0 true 'a' 1.5) (2 UNDEF UNDEF UNDEF UNDEF UNDEF)"
    frame = sparql(f"SELECT ?i ?gap ?f ?b ?s ?d {{ VALUES (?i ?gap ?f ?b ?s ?d) {{ {values} }} }}").to_pandas()
    assert [str(it) for it in frame.dtypes.iloc[:4]] == ["int64", "Int64", "float64", "boolean"]
    assert frame.iloc[0].tolist() == [1, 1, 1.5, True, "a", Decimal("1.5")]
    assert frame.iloc[1].isna().tolist() == [False] + [True] * 5


@pytest.mark.parametrize("count", [1, 3000])
@pytest.mark.parametrize(
    "queries",
    [
        "query q: <r a=$S:a>$S:b</r> <- <xdd:Row a=$S:a b=$S:b/> .",
        "query q: set <r a=$S:a>$S:b</r> <- <xdd:Row a=$S:a b=$S:b/> .",
        "query q: set <r> <x>$S:a</x> <x>$S:b</x> </r> <- <xdd:Row a=$S:a b=$S:b/> .",
        "query p: set <r a=$S:a/> <- <xdd:Row a=$S:a/> . query q: set <s b=$S:b/> <- <xdd:Row b=$S:b/> .",
    ],
)
def test_dicts_are_the_rows_of_csv(queries, count):
    answers = rddc.compile(text=f"@document . {queries}").run([{"a": n, "b": "x" * (n % 3)} for n in range(count)])
    rows = list(csv.DictReader(io.StringIO(answers.serialize("csv"))))
    assert len(rows) == len(answers) >= count
    assert [{key: value or "" for key, value in row.items()} for row in answers] == rows
    assert answers.to_pandas().fillna("").to_dict("records") == rows
    assert answers[-1] == answers.to_dicts()[-1]


def test_nested_answers_are_nested_dicts():
    text = 'query q: <a id="1"^^xsd:int> <b n="x"> <c>2</c> <c/> </b> <d rdf:resource="urn:r"/> </a> .'
    expected = {"id": 1, "b": {"n": "x", "c": ["2", ""]}, "d": "urn:r"}
    answers = rddc.compile(text=text).run()
    assert answers.to_dicts() == answers.to_pandas().to_dict("records") == [expected]


def test_ask_is_a_truth_and_construct_a_graph():
    assert sparql("ASK { ?s ?p 7200 }", "people.ttl") and not sparql("ASK { ?s ?p 1 }", "people.ttl")
    answers = sparql("CONSTRUCT { <urn:s> <urn:p> 1 } {}")
    assert list(answers) == [{"subject": "urn:s", "predicate": "urn:p", "object": 1}]
    assert list(answers.to_rdflib().objects()) == [rdflib.Literal(1)]


def test_a_file_has_the_format_of_its_extension(folder):
    answers = rddc.compile(text='query q: <r a="=1"/> .').run()
    answers.write("out.csv")
    assert (folder / "out.csv").read_text() == "a\n'=1\n"
    assert answers.serialize("xml", root=True).strip().endswith('<r a="=1"/>')
    with pytest.raises(rddc.UsageError, match="format"):
        answers.write("out.xlsx")


def test_a_notebook_shows_markup_as_text():
    data = [("urn:s", "urn:p", f"<script>{n}</script>") for n in range(40)]
    shown = [sparql(OBJECTS, data), rddc.compile().model(data), rddc.compile().why(data, "<urn:s> <urn:p> ?o")]
    assert all("&lt;script" in it._repr_html_() or "&amp;lt;script" in it._repr_html_() for it in shown)
    assert not any("<script" in it._repr_html_() for it in shown)
    assert "the first 30 of 40 answers" in shown[0]._repr_html_()


def test_a_namespace_that_ends_in_a_letter_is_no_part_of_a_key():
    text = '@prefix a: <http://www.w3.org/2005/Atom> . query q: <r> <a:entry a:id="1"> <a:title>T</> </> </> .'
    assert rddc.compile(text=text).run().to_dicts() == [{"entry": {"id": "1", "title": "T"}}]

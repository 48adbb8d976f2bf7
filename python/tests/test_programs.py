import inspect
import pickle
from pathlib import Path

import pytest
import rddc

ANN = {"who": "http://example.org/ann"}
TEAM = [{"name": "Bob", "pay": 5100}, {"name": "Cy", "pay": None}]


def test_a_program_runs_from_its_sources_and_from_its_file():
    program, data = rddc.compile("rules.rdd", use=["owl-rl"]), rddc.Dataset(Path("people.ttl"))
    program.save("rules.rddc")
    for each in (program, rddc.load("rules.rddc")):
        answers = each.run(data, query="team", params=ANN)
        assert (each.queries, len(answers), answers.to_dicts()) == ({"team": ["who"]}, 2, TEAM)
    assert program.run("people.ttl", params=ANN, engine="dataflow").to_dicts() == TEAM


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("sparql", "SELECT ?x { ?x <http://example.org/reportsTo> <http://example.org/bob> }"),
        ("rdql", "SELECT ?x WHERE (?x, <http://example.org/reportsTo>, <http://example.org/bob>)"),
    ],
)
def test_a_text_sees_the_rules_of_the_files(language, text):
    answers = rddc.compile("rules.rdd", text=text, language=language).run("people.ttl", "query")
    assert list(answers) == [{"x": "http://example.org/cy"}]


def test_the_files_that_a_program_names_leave_the_dataset_as_it_is():
    program = rddc.compile("rules.rdd", text='@data "people.ttl" .')
    data = rddc.Dataset(text="@prefix : <http://example.org/> . :di a :Staff ; :name 'Di' ; :boss :cy .")
    assert program.run(params=ANN).to_dicts() == TEAM
    assert [len(program.run(data, params=ANN)) for _ in range(2)] == [3, 3]
    assert data.triple_count == 3


def test_why_gives_what_the_command_prints(command):
    derivation = rddc.compile("rules.rdd").why(rddc.Dataset("people.ttl"), ":cy :reportsTo :ann")
    assert (
        f"{derivation}\n" == command("why", "rules.rdd", "--data", "people.ttl", "--fact", ":cy :reportsTo :ann").stdout
    )
    assert [step["label"] for step in derivation.to_dict()["steps"] if step["label"]] == ["direct", "indirect"]
    assert derivation.to_dot().startswith("digraph")


def test_an_error_has_its_place_and_the_text_of_the_command(folder, command):
    (folder / "bad.rdd").write_text("<a/> .\n<b> <- <a/> </c> .")
    with pytest.raises(rddc.DescriptionError) as caught:
        rddc.compile("bad.rdd")
    error = pickle.loads(pickle.dumps(caught.value))
    assert f"{error}\n" == command("check", "bad.rdd").stderr
    assert (error.file, error.line) == ("bad.rdd", 2)
    assert f"error: {error.message}\n --> bad.rdd:2:{error.column}" in str(error)


ENDLESS = "<n>0</n> <n>$S:b</n> <- <n>$S:a</n>, Add($S:a, 1, $S:b) . query q: <is>$S:n</is> <- <n>$S:n</n> ."


@pytest.mark.parametrize(
    ("kind", "words", "call"),
    [
        (rddc.DataError, "text-1:1", lambda: rddc.Dataset(text="<urn:a> <urn:b> .")),
        (OSError, "none.ttl", lambda: rddc.Dataset("none.ttl")),
        (rddc.DataError, "rules.rdd", lambda: rddc.load("rules.rdd")),
        (rddc.UsageError, "did you mean `team`", lambda: rddc.compile("rules.rdd").run(query="teem")),
        (rddc.UsageError, "`who`", lambda: rddc.compile("rules.rdd").run()),
        (rddc.UsageError, "unknown language", lambda: rddc.compile(text="", language="sql")),
        (rddc.DataError, "no triple", lambda: rddc.compile("rules.rdd").why("people.ttl", ":ann :reportsTo :cy")),
        (rddc.LimitError, "100 facts", lambda: rddc.compile(text=ENDLESS).run(max_facts=100)),
        (rddc.LimitError, "0.05 seconds", lambda: rddc.compile(text=ENDLESS).run(timeout=0.05)),
        (TypeError, "'timeot'", lambda: rddc.compile(text=ENDLESS).run(timeot=1)),
        (ValueError, "timeout must be", lambda: rddc.compile(text=ENDLESS).run(timeout=-1)),
        (TypeError, "text=", lambda: rddc.compile(ENDLESS)),
    ],
)
def test_each_fault_has_its_exception(kind, words, call):
    with pytest.raises(kind) as caught:
        call()
    assert words in str(caught.value)


def test_a_warning_points_at_the_caller():
    with pytest.warns(rddc.RddcWarning, match="`\\?b`") as caught:
        rddc.compile(text="SELECT ?a { ?a ?p ?o FILTER (?b) }", language="sparql")
    assert (caught[0].filename, caught[0].message.line) == (__file__, 1)


def test_an_empty_result_says_why():
    answers = rddc.compile("rules.rdd").run("people.ttl", params={"who": "http://example.org/anne"})
    assert not answers and answers.to_pandas().empty
    assert "no answers" in answers.why_empty()


def test_python_functions_are_constraints():
    def Rich(pay):
        return pay > 6000

    text = """@prefix : <http://example.org/> . @graph .
        query q: <r tax=$S:t/> <- <Staff rdf:about=$S:_> <pay>$S:p</pay> </>, Rich($S:p), Tax($S:p, "4", $S:t) ."""
    given = {"tests": [Rich], "functions": {"Tax": lambda pay, part: pay // int(part)}}
    program = rddc.compile(text=text, **given)
    program.save("tax.rddc")
    assert list(program.run("people.ttl")) == list(rddc.load("tax.rddc", **given).run("people.ttl")) == [{"tax": 1800}]
    assert not rddc.load("tax.rddc", tests=[Rich], functions={"Tax": lambda a, b: None}).run("people.ttl")
    with pytest.raises(rddc.DataError, match="Tax") as caught:
        rddc.load("tax.rddc", tests=[Rich], functions={"Tax": lambda a, b: a / 0}).run("people.ttl")
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_the_command_has_its_statuses_and_the_dataflow(command):
    done = command(
        "run",
        "rules.rdd",
        "--data",
        "-",
        "-p",
        f"who={ANN['who']}",
        "-f",
        "csv",
        "--engine",
        "dataflow",
        input=Path("people.ttl").read_text(),
    )
    assert (done.returncode, done.stdout) == (0, "name,pay\nBob,5100\nCy,\n")
    assert command("run", "rules.rdd").returncode == command("--wrong").returncode == 2
    assert command("--version").stdout == f"rddc {rddc.__version__}\n"


def test_all_that_is_public_has_a_docstring_and_types():
    assert (Path(rddc.__file__).parent / "py.typed").exists()
    for name in rddc.__all__:
        item = getattr(rddc, name)
        members = [it for key, it in vars(item).items() if not key.startswith("_")]
        docs = (inspect.getdoc(it) if inspect.ismemberdescriptor(it) else it.__doc__ for it in [item, *members])
        assert all(docs), name

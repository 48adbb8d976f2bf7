import pytest
import rddc
import rdflib

EX = rdflib.Namespace("http://example.org/")


def test_answers_follow_the_data():
    live = rddc.compile("rules.rdd").live("people.ttl", params={"who": EX.ann})
    assert [row["name"] for row in live.first.added()] == ["Bob", "Cy"]
    changes = live.commit(delete=[(EX.bob, EX.pay, 5100), (EX.cy, EX.boss, EX.bob)], insert=[(EX.bob, EX.pay, 5200)])
    assert changes.added("team").to_dicts() == [{"name": "Bob", "pay": 5200}]
    assert changes.removed().to_dicts() == [{"name": "Bob", "pay": 5100}, {"name": "Cy", "pay": None}]
    assert repr(changes) == "<rddc.Changes: 1 added, 2 removed>"
    with pytest.raises(rddc.DataError):
        live.commit(insert=[(EX.cy, EX.boss, EX.ann), ("no name", EX.pay, 1)])
    assert not live.commit(delete=[(EX.cy, EX.boss, EX.ann)])
    assert len(live.commit(documents={"people.ttl": None}).removed()) == 1


def test_a_graph_follows_the_data():
    live = rddc.compile("rules.rdd").live_graph("people.ttl", derived=True)
    changes = live.commit(documents={"more.ttl": "<urn:di> <http://example.org/boss> <http://example.org/bob> ."})
    assert changes.added_triples() == [("urn:di", str(EX.reportsTo), str(boss)) for boss in (EX.ann, EX.bob)]
    assert changes.removed_triples() == []

"""emu.sim, emu.sweep and emu.load."""

import shutil
import sys

import networkx as nx
import numpy as np
import pytest

import emu
from harness import PLAIN_EMU, lacks

SHORT = {"warmup": 2000, "requests": 300, "catalog": 100}


class Share(emu.Placement):
    def __init__(self, p: float = 0.5):
        self.p = p

    def on_data(self, node, data):
        return node.random("fixed") < self.p


def test_it_gives_the_plain_binarys_bytes(box):
    if not PLAIN_EMU.exists():
        lacks("tools", "make build")
    theirs = box.run("sim", "cache.placement=lcd", program=PLAIN_EMU)
    result = emu.sim("lab.yaml", set={"cache.placement": "lcd"}, out="ours")
    assert (box.folder / "ours/requests.csv").read_text() == theirs.text()
    assert result.metrics == theirs.summary["metrics"] == emu.load("ours").metrics
    assert (result.requests["outcome"] == "cache").mean() == result.metrics["hit_ratio"]
    assert result.requests["latency_ms"].mean() == pytest.approx(result.metrics["latency_mean_ms"])
    assert result.links["bytes"].sum() == result.metrics["network_traffic_bytes"]
    assert result.nodes["evictions"].sum() == result.metrics["evictions"]


def test_a_graph_is_a_topology_and_its_names_stay_text(box):
    graph = nx.Graph()
    graph.add_edge("007", "NA", delay="3ms")
    graph.add_edge("NA", "=<b>", delay_ms=np.float32(4))
    ends = {"origins": {"at": ["=<b>"], "delay": "1ms"}, "consumers": {"at": ["007"]}}
    lab = {"name": "<i>", "topology": graph, **ends, "cache": {"size": np.int64(0)}}
    result = emu.sim({**lab, "workload": {**SHORT, "loop": "closed"}})
    assert set(result.nodes["node"][:3]) == {"007", "NA", "=<b>"}
    assert set(result.requests["latency_ms"]) == {2 * (3 + 4 + 1)}
    assert "<i>" not in result._repr_html_() and "<img" in result._repr_html_()
    with pytest.warns(emu.ResultWarning, match="delay"):
        assert emu.sim(nx.grid_2d_graph(2, 3), set={"workload": SHORT}).summary["links"] == 7


def test_a_class_of_the_program_runs_and_is_stored(box):
    ours = emu.sim("lab.yaml", set={"cache.placement": {"name": Share, "p": 0.2}})
    theirs = emu.sim("lab.yaml", set={"cache.placement": {"name": "fixed", "p": 0.2}})
    assert ours.requests.equals(theirs.requests)
    assert emu.sim(ours.folder / "lab.yaml").requests.equals(ours.requests)
    with pytest.raises(emu.BadInput, match="need Share in a file"):
        emu.up("lab.yaml", set={"cache.placement": Share})


def test_results_last_as_long_as_their_object_unless_saved(box):
    result = emu.sim("lab.yaml")
    folder, kept = result.folder, result.save("kept")
    del result
    assert not folder.exists() and len(kept.requests) == 500
    with pytest.raises(emu.BadInput, match="already holds files"):
        emu.sim("lab.yaml", out="kept")


def test_errors_are_typed(box):
    class Late(emu.Placement):
        def on_data(self, node, data):
            return 1 / (node.now < 5.5) > 0

    with pytest.raises(emu.RunFailed, match="failed in on_data") as raised:
        emu.sim("lab.yaml", set={"cache.placement": Late}, out="failed")
    assert isinstance(raised.value.__cause__, ZeroDivisionError)
    assert not (box.folder / "failed").exists()
    box.policy("def on_data(self, node, data): return 1 / (node.now < 5.5) > 0")
    with pytest.raises(emu.RunFailed, match="line 4, in on_data"):
        emu.sim("lab.yaml", set={"cache.placement": "mine.py:Mine"})
    with pytest.raises(emu.BadInput, match='cache.placment is not a key; did you mean "placement"'):
        emu.sim({"extends": "starter.yaml", "cache": {"placment": "lcd"}})
    with pytest.raises(emu.BadInput, match="has no summary.json"):
        emu.load(".")


def test_an_edit_between_two_calls_takes_effect(box, capsys):
    for keeps in (False, True):
        box.policy(f"def on_data(self, node, data): print('called'); return {keeps}")
        result = emu.sim("lab.yaml", set={"cache.placement": "mine.py:Mine"}, progress=True)
        assert (result.metrics["hit_ratio"] > 0) == keeps
        printed = capsys.readouterr()
        assert "called" in printed.out and "simulating" in printed.err


def test_a_breakpoint_in_a_file_stops_in_the_callers_process(box, monkeypatch):
    stops = []
    monkeypatch.setattr(sys, "breakpointhook", lambda: stops.append(1))
    box.policy("def on_data(self, node, data): return True\ndef on_start(self, node): breakpoint()")
    assert emu.sim("lab.yaml", set={"cache.placement": "mine.py:Mine"}).summary["complete"]
    assert len(stops) == 9


def test_lost_requests_are_a_warning(box):
    with pytest.warns(emu.ResultWarning, match="failed"):
        result = emu.sim("lab.yaml", set={"origins.loss": "60%"})
    assert "failed" in result._repr_html_()


def test_a_sweep_gives_tables(box):
    sweep = emu.sweep({"lab": "lab.yaml", "seeds": 2, "vary": {"cache.size": [4, 16]}})
    means = sweep.summary.query("metric == 'hit_ratio'").set_index("cache.size")["mean"]
    assert list(means) == pytest.approx(list(sweep.runs.groupby("cache.size")["hit_ratio"].mean()))
    assert means[4] < means[16] and emu.load(sweep.folder).runs.equals(sweep.runs)
    first = emu.load(sweep.folder / sweep.runs["run_dir"][0])
    assert first.metrics["hit_ratio"] == sweep.runs["hit_ratio"][0]
    assert "<table" in sweep._repr_html_()


def test_tables_read_the_same_after_a_spreadsheet_and_not_when_cut_short(box):
    clean = emu.sim("lab.yaml", out="clean")
    shutil.copytree("clean", "saved")
    file = box.folder / "saved/requests.csv"
    text = file.read_text()
    file.write_bytes((text + "\n").replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"))
    assert emu.load("saved").requests.equals(clean.requests)
    file.write_text("".join(text.splitlines(keepends=True)[:-5]))
    with pytest.raises(emu.BadInput, match="has 495 rows, where the run had 500"):
        _ = emu.load("saved").requests


def test_a_result_explains_its_requests_with_the_policys_own_reasons(box):
    setting = box.policy("""
        def on_data(self, node, data):
            node.explain(f"it has come {data.hops} hops")
            return data.hops == 1
    """)
    result = emu.sim("lab.yaml", set=dict([setting.split("=")]))
    slowest = result.explain("slowest")
    assert slowest.steps["duration_ms"].sum() == pytest.approx(
        result.requests["latency_ms"].max(), abs=0.001
    )
    assert "it has come 1 hops" in str(slowest)
    hits = result.requests.query("object == 1 and outcome == 'cache' and not aggregated")
    assert (result.explain(object=1).steps["event"] == "hit").sum() >= len(hits) > 0
    assert result.timeseries["hits"].sum() == result.nodes["hits"].sum()
    assert result.link_timeseries["bytes"].sum() == result.links["bytes"].sum()
    with pytest.raises(emu.BadInput, match="has no request 9999"):
        result.explain(9999)

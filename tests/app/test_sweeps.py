"""The sweep as a view, as files and as a command."""

import json
from dataclasses import replace

import numpy as np
import pytest

from kronbeam.app.commands.cli import main
from kronbeam.app.exports import Export, export_scene
from kronbeam.app.figures import to_holoviews, to_matplotlib
from kronbeam.app.files import from_token, load, write_scenario
from kronbeam.app.files.link import pack
from kronbeam.app.views import VIEWS, Options, Plan, Request, sweep_work
from kronbeam.core import InputError, edit, evaluate, to_dict
from tests.scenes import TYPICAL, scene
from tests.tables import read_rows
from tests.textbook import Model


def swept(path, first=None, last=None, scenario=TYPICAL, **more):
    changes = {"sweep": path, "sweep_from": first, "sweep_to": last, "sweep_points": 5}
    changes |= {f"sweep_{name}": value for name, value in more.items()}
    return replace(scenario, display=replace(scenario.display, **changes))


def chart_of(scenario, pinned=None, view="sweep"):
    (chart,) = VIEWS[view].plots(Request.build(scenario, pinned=pinned))
    return chart


def sinrs(scenario, path, values, key="kmmse"):
    return [evaluate(edit(scenario, {path: value}), key)[key].sinr_db for value in values]


def test_the_chart_has_the_methods_the_pin_the_present_value_and_the_best():
    pinned = edit(TYPICAL, {"snr_db": 0, "methods": ["kmmse"]})
    chart = chart_of(swept("array.n_h", 2, 6), pinned)
    labels = [series.label for series in chart.series]
    assert labels == ["KMMSE (pinned)", "MMSE", "TMMSE", "KMMSE", "limit"]
    assert chart.series[0].y == pytest.approx(sinrs(pinned, "array.n_h", range(2, 7)))
    assert chart.series[3].y == pytest.approx(sinrs(TYPICAL, "array.n_h", range(2, 7)))
    assert (chart.sets, chart.x.whole, chart.rules[0].x) == ("array.n_h", True, 5)
    assert chart.facts[0].text == "6 (limit)"


def test_a_pin_without_the_source_has_no_curve_and_a_scene_without_it_says_so():
    lone = scene(2, 2, (0, 0))
    assert "ghost" not in [each.style for each in chart_of(swept("sources.3.p"), lone).series]
    with pytest.raises(InputError, match="N from 0 to 0"):
        chart_of(swept("sources.3.p", scenario=lone))


def test_moving_along_the_curve_computes_nothing_and_moves_the_mark():
    first = chart_of(scenario := swept("array.d_h"))
    (moved,) = VIEWS["sweep"].draw(Request.build(edit(scenario, {"array.d_h": 0.7})))
    assert (moved.rules[0].x, list(moved.series[0].y)) == (0.7, list(first.series[0].y))
    assert isinstance(VIEWS["sweep"].draw(Request.build(edit(scenario, {"array.d_v": 0.7}))), Plan)


def test_a_dead_element_stays_dead_in_a_sweep_of_the_size():
    scenario = edit(TYPICAL, {"array.dead": [4]})  # in the last column
    curve = chart_of(swept("array.n_h", 1, 5, scenario)).series[2]
    assert curve.y == pytest.approx(sinrs(scenario, "array.n_h", range(1, 6)))


def test_an_average_has_the_mean_and_the_range_of_its_seeds_in_any_order_of_tasks(monkeypatch):
    monkeypatch.setattr(sweep_work, "LONG_SECONDS", 0)
    monkeypatch.setattr(sweep_work, "PIECE_SECONDS", 0.004)
    scenario = swept("snapshots", 20, 60, replace(TYPICAL, seed=2**32 - 2), seeds=3)
    plan = VIEWS["sweep"].draw(Request.build(scenario))
    *early, (chart,) = [plan.absorb(task()) for task in reversed(plan.tasks)]
    assert len(early) > 3
    assert not any(early)
    seeds = (2**32 - 2, 2**32 - 1, 0)
    each = [sinrs(replace(TYPICAL, seed=seed), "snapshots", range(20, 61, 10)) for seed in seeds]
    assert chart.series[2].y == pytest.approx(np.mean(each, axis=0))
    assert np.array(chart.series[2].band) == pytest.approx(np.sort(each, axis=0)[[0, -1]])


def test_gaps_are_explained_and_can_be_drawn():
    scenario = swept("array.n_v", -1, 3, seeds=2)
    chart = chart_of(scenario)
    assert np.isnan(chart.series[0].y).tolist() == [True, True, False, False, False]
    assert chart.note.startswith("No score from −1 to 0: array.n_v must be a whole number from 1")
    caption = to_matplotlib(scenario, "sweep").texts[0].get_text()
    assert "No score from" in caption and "Bands run from" in caption
    assert to_holoviews(scenario, "sweep")
    with pytest.raises(InputError, match=r"No score from 70 to 80: array\.n_v must be"):
        chart_of(swept("array.n_v", 70, 80))


def test_the_view_rho_is_always_kmmse_against_rho():
    chart = chart_of(swept("snr_db", scenario=replace(TYPICAL, methods=("mmse",))), view="rho")
    model, (mmse, kmmse, _) = Model(TYPICAL), chart.series
    assert (chart.key, chart.title, chart.x.log) == ("rho", "SINR against ρ", True)
    assert kmmse.y == pytest.approx([model.sinr_db(model.kmmse(rho)) for rho in kmmse.x])
    assert mmse.y == pytest.approx(model.sinr_db(model.mmse()))
    assert chart.facts[-1].label == "Condition number"


def test_a_link_from_before_there_were_sweeps_opens_unchanged():
    document = to_dict(TYPICAL)
    document["display"] = {k: v for k, v in document["display"].items() if "sweep" not in k}
    assert from_token(pack(document)) == TYPICAL


@pytest.mark.parametrize("measure", ["sinr_db", "ber"])
def test_the_danger_map_s_numbers_are_those_of_the_selected_interferer(measure):
    scenario = replace(TYPICAL, methods=("kmmse",))
    data = export_scene(scenario, Export("csv", table="danger"), Options(2, measure))
    rows = read_rows(data)
    (row,) = [row for row in rows if (row["p"], row["q"]) == ("-0.5", "0.8")]
    there = evaluate(edit(scenario, {"sources.2.p": -0.5, "sources.2.q": 0.8}))["kmmse"]
    assert len(rows) == 101**2
    assert float(row[f"kmmse_{measure}"]) == pytest.approx(getattr(there, measure))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scene.json").write_bytes(write_scenario(TYPICAL))
    return lambda line: (main(["sweep", *line.split()]), *capsys.readouterr())


def test_the_command_prints_json_or_a_table(run):
    line = "scene.json --vary sources.1.azimuth_deg --from -60 --to 60 --points 3"
    document = json.loads(run(line + " --json")[1])
    expected = sinrs(TYPICAL, "sources.1.azimuth_deg", [-60, 0, 60])
    assert (list(document), document["values"]) == (["values", "methods"], [-60, 0, 60])
    assert document["methods"]["kmmse"] == pytest.approx(expected)
    assert run(line)[1].split()[-1] == f"{expected[-1]:.2f}"


def test_a_snapshot_keeps_the_sweep_and_a_csv_its_gaps(run, tmp_path):
    line = "--vary array.n_v --from 0 --to 2 --measure ber --seeds 2"
    status, printed, notes = run(f"scene.json {line} -o a.svg --json")
    document = json.loads(printed)
    assert (status, document["methods"]["mmse"][0], document["gaps"][1:]) == (0, None, [None] * 2)
    assert "No score at 0" in notes
    assert load("a.svg") == swept("array.n_v", 0, 2, points=101, measure="ber", seeds=2)
    assert run("a.svg -o a.csv")[0] == 0
    gap, _, last = read_rows((tmp_path / "a.csv").read_bytes())
    assert (gap["mmse_ber"], gap["gap"]) == ("", document["gaps"][0])
    assert float(last["tmmse_ber_high"]) == document["bands"]["tmmse"][1][-1]
    assert json.loads(run("a.svg --vary snr_db --json")[1])["values"] == list(range(-40, 61))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--vary array.element", "Allowed: rho, "),
        ("--vary snr_db --points 1", "--points must be a whole number from 2"),
        ("--vary snr_db --from nan", "--from must be a number"),
        ("--vary snr_db --from 70 --to 80", "snr_db must be a number from -40 to 60"),
        ("--measure gain", "--measure must be one of sinr_db"),
        ("-o a.gif", "the suffix of --out must be"),
    ],
)
def test_the_command_refuses_bad_input_in_one_line(run, line, message):
    status, printed, error = run(f"scene.json {line}")
    assert (status, printed, error.count("\n")) == (2, "", 1)
    assert message in error

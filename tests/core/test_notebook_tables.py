import pickle
from xml.etree import ElementTree

from kronbeam.core import edit, evaluate
from tests.scenes import TYPICAL

NAME = '<img src=x onerror="alert(1)"> & $co$'
NAMED = edit(TYPICAL, {"sources.1.name": NAME, "sources.2.p": -1, "array.coupling": 0.1})


def rows_of(shown):
    page = ElementTree.fromstring(f"<div>{shown._repr_html_()}</div>")
    return {row[0].text: [cell.text for cell in row[1:]] for row in page.iter("tr")}


def test_a_scenario_shows_its_sources_and_what_is_unusual():
    rows = rows_of(NAMED)
    assert rows[f"Interferer 1: {NAME}"] == ["0.600", "-0.300", "39.0", "-17.5", "10.0"]
    assert rows["Interferer 2"][2:4] == ["—", "—"]
    assert (rows["array.coupling"], rows["snr_db"]) == (["0.1"], ["7.0"])
    assert "array.d_h" not in rows


def test_results_show_side_by_side_and_stay_a_dict():
    results = evaluate(edit(NAMED, {"snapshots": 10}))
    rows = rows_of(results)
    assert rows["Method"] == ["MMSE", "TMMSE", "KMMSE"]
    assert rows["SINR (dB)"] == [f"{result.sinr_db:.2f}" for result in results.values()]
    assert rows["Note"][0] == results["mmse"].filter.note
    gain = rows_of(results["tmmse"])[f"Interferer 1: {NAME}, gain (dB)"]
    assert gain == [f"{results['tmmse'].gains_db[1]:.2f}"]
    assert isinstance(pickle.loads(pickle.dumps(results)), dict)

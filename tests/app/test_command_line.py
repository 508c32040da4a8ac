import json
import subprocess
import sys

import numpy as np
import pytest

from kronbeam.app.commands.cli import main
from kronbeam.app.files import load, write_scenario
from kronbeam.assets import ASSETS
from tests.scenes import TYPICAL
from tests.tables import read_rows
from tests.textbook import Model, distance


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scene.json").write_bytes(write_scenario(TYPICAL))
    (tmp_path / "bad.json").write_text('{"array": {"n_h": 0, "n_v": 1}, "sources": []}')
    return tmp_path


def test_evaluate_prints_textbook_results_as_json_or_a_table(capsys):
    assert main(["evaluate", "scene.json", "--json"]) == 0
    methods, model = json.loads(capsys.readouterr().out)["methods"], Model(TYPICAL)
    assert list(methods) == ["mmse", "tmmse", "kmmse", "lowrank"]
    assert distance(np.array(methods["mmse"]["weights"]) @ [1, 1j], model.mmse()) < 1e-10
    assert main(["evaluate", "scene.json"]) == 0
    assert f"{model.sinr_db(model.kmmse(0.5)):.2f}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("evaluate bad.json", "bad.json: array.n_h must be a whole number from 1 to 64"),
        ("evaluate absent.json", "absent.json cannot be read"),
        ("evaluate", "required: file"),
        ("snapshot scene.json -o a.bmp", "must be one of png, svg, pdf"),
        ("snapshot scene.json -o a.png --dpi 9000", "dpi must be a whole number from 50 to 600"),
        ("snapshot scene.json -o no/a.json", "cannot be written"),
        ("reproduce --out r --trials 0", "trials must be"),
        ("reproduce --out r --figure 1", "--figure"),
        ("reproduce --out scene.json", "cannot be a folder"),
        ("serve --port 70000", "--port must be"),
        ("check-lesson scene.json", "not valid TOML"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(arguments, message, capsys, folder):
    assert main(arguments.split()) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n")) == ("", 1)
    assert message in error
    assert len(list(folder.iterdir())) == 2


def test_a_snapshot_opens_again_and_survives_a_failed_overwrite():
    assert main(["snapshot", "scene.json", "-o", "a.PNG", "--size", "column"]) == 0
    assert main(["snapshot", "a.PNG", "-o", "a.PNG", "--panel", "nothing"]) == 2
    assert load("a.PNG") == TYPICAL


def test_reproduce_writes_every_figure_and_the_papers_133_rows(folder, capsys):
    assert main(["reproduce", "--trials", "50", "--out", "out"]) == 0
    assert "Fig. 5: 100%" in capsys.readouterr().err
    ours = read_rows((folder / "out" / "results.csv").read_bytes())
    theirs = read_rows((ASSETS / "published.csv").read_bytes())
    assert list(ours[0]) == [*theirs[0], "stderr"]
    assert [list(row.values())[:3] for row in ours] == [list(row.values())[:3] for row in theirs]
    assert {path.stem for path in folder.glob("out/*.png")} == {f"figure{n}" for n in range(2, 11)}
    assert len(load("out/figure8.png").sources) == 6
    timed = [
        row
        for row in read_rows((folder / "out" / "figure2.csv").read_bytes())
        if row["measure"] == "seconds"
    ]
    assert {row["series"] for row in timed if row["x"] == "4096.0"} == {
        "mmse",
        "tmmse",
        "kmmse",
        "mmse dense",
    }


def test_one_seed_gives_one_result_on_any_number_of_workers(folder):
    def results(workers, seed):
        command = f"reproduce --figure 5 --trials 30000 --workers {workers} --seed {seed} --out r"
        assert main(command.split()) == 0
        return (folder / "r" / "results.csv").read_bytes()

    assert results(1, 0) == results(2, 0) != results(1, 1)


@pytest.mark.parametrize("arguments", [["--help"], ["evaluate", "scene.json"]])
def test_quick_commands_do_not_import_the_dashboard(arguments):
    program = "import sys; from kronbeam.app.commands.cli import main; sys.exit(main())"
    command = [sys.executable, "-X", "importtime", "-c", program, *arguments]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"panel", "bokeh", "holoviews", "matplotlib"}

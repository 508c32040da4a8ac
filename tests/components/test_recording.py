from types import SimpleNamespace

import pytest
from bokeh.document import Document
from panel.io.state import set_curdoc

from kronbeam.app.components import Scene
from kronbeam.app.files.reference import RecordingNeededError
from kronbeam.app.jobs.forecast import Progress
from kronbeam.app.recordings import state as recording
from kronbeam.app.recordings.state import OpenRecording
from kronbeam.core import InputError
from tests.array_files import npy, npz
from tests.captures import Capture
from tests.components.browserless import SlowPool

C = Capture(4, 3, 200)


@pytest.fixture
def visitor(monkeypatch):
    pool, scene, tables, document = SlowPool(), Scene(), [], Document()
    document._session_context = lambda: SimpleNamespace(server_context=None)
    monkeypatch.setattr(recording, "jobs_here", pool.jobs)
    opened = OpenRecording(scene, lambda name, content: tables.append(name))
    with set_curdoc(document):
        opened.add("a.npz", npz(x=C.grid, s=C.s))
    pool.finish()
    return SimpleNamespace(**locals())


def test_the_files_go_when_the_session_ends(visitor):
    assert visitor.opened.analysis.trials
    for callback in visitor.document.session_destroyed_callbacks:
        callback(None)
    assert (visitor.opened.files, visitor.opened.analysis, visitor.opened.plots) == ({}, None, {})


def test_a_bad_file_or_a_table_leaves_the_recording_and_its_edits_alone(visitor):
    opened, before = visitor.opened, dict(visitor.opened.files)
    opened.edit(snapshots=30)
    opened.add("a.npz", before["a.npz"][:300])
    opened.add("t.npz", npz(p=[0.0], q=[0.0], a=C.x[:, :1]))
    visitor.pool.finish()
    assert (opened.files, opened.analysis.trials["mmse"].snapshots) == (before, 30)
    assert (visitor.tables, "a.npz: the NPZ" in visitor.scene.problem) == (["t.npz"], True)


def test_a_link_s_file_is_asked_for_and_never_read(visitor, tmp_path):
    (path := tmp_path / "a.npy").write_bytes(npy(C.grid))
    visitor.opened.expect(RecordingNeededError((str(path),), {"snapshots": 20}))
    visitor.pool.finish()
    assert (visitor.opened.expected_files, visitor.opened.analysis) == ((str(path),), None)
    with pytest.raises(InputError, match="order must be"):
        visitor.opened.expect(RecordingNeededError(("a",), {"order": 1}))


def test_choosing_a_calibration_brings_back_the_recording_that_it_displaced(visitor):
    opened = visitor.opened
    opened.add("ahead.npy", npy(Capture(4, 3, 200, [(0, 0, 0)]).grid))
    visitor.pool.finish()
    assert (list(opened.files), list(opened.displaced)) == (["ahead.npy"], ["a.npz"])
    opened.edit(calibration="ahead.npy")
    visitor.pool.finish()
    assert opened.analysis.files == ("a.npz", "ahead.npy")
    assert "calibration gain" in " ".join(opened.analysis.recording.notes)
    opened.remove("ahead.npy")
    visitor.pool.finish()
    assert (opened.analysis.files, opened.reading.calibration) == (("a.npz",), "")


def test_too_much_is_refused_at_once(visitor):
    with pytest.raises(InputError, match="48 MB in all"):
        visitor.opened.add("b.sigmf-data", bytes(recording.MOST_BYTES))


def test_a_long_training_shows_its_progress_and_a_cancel_keeps_the_last_one(visitor, monkeypatch):
    monkeypatch.setattr(recording, "LONG_SECONDS", 0)
    opened, before = visitor.opened, visitor.opened.training
    opened.edit(snapshots=30)
    visitor.pool.on_progress["train"](Progress(0.4, waiting=False))
    assert opened.progress.fraction == 0.4
    opened.cancel()
    assert (opened.progress, visitor.pool.waiting, opened.training) == (None, {}, before)
    assert opened.analysis.training == before and not visitor.scene.problem

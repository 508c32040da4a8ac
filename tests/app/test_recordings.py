"""Recordings from files, through `kronbeam train` and as uploads."""

import csv
import gzip
import io
import json
import lzma
import tarfile
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import sigmf
from scipy import sparse
from scipy.io import loadmat

from docs.make_recording import PATH, simulate
from kronbeam.app.commands import train as command
from kronbeam.app.commands.cli import main
from kronbeam.app.files import from_token, load
from kronbeam.app.files.link import pack
from kronbeam.app.files.reference import RecordingNeededError
from kronbeam.app.recordings import uploads
from kronbeam.app.recordings.settings import Reading, Training, split_settings
from kronbeam.app.recordings.uploads import take_in
from kronbeam.core import InputError, train
from tests.array_files import mat5, mat7, mat73, mutations, npy, npz, written
from tests.captures import Capture
from tests.textbook import distance, unit

C = Capture(4, 3, 600)
FRAMES = {f"rx_frame_{n + 1}": frame for n, frame in enumerate(np.split(C.grid, 12, axis=2))}


def pair(stem, x, datatype="cf32_le", starts=(0,), **extra):
    parts = np.stack([x.T.real, x.T.imag], axis=-1)
    stored = {"cf32_le": parts.astype("<f4"), "ci16_be": (parts * 4000).round().astype(">i2")}
    meta = {
        "global": {"core:datatype": datatype, "core:num_channels": len(x), **extra},
        "captures": [{"core:sample_start": start} for start in starts],
    }
    return {
        f"{stem}.sigmf-meta": json.dumps(meta).encode(),
        f"{stem}.sigmf-data": stored[datatype].tobytes(),
    }


def tar(files):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(f"folder/{name}")
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return file.getvalue()


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(f"folder/{name}", data)
    return file.getvalue()


def iq(x, kind="<f4", scale=1, zero=0):
    parts = np.stack([x.real, x.imag], axis=-1) * scale + zero
    return (parts if "f" in kind else parts.round()).astype(kind)


def records(x, names):
    return np.rec.fromarrays(np.moveaxis(iq(x, "<i2", 4000), -1, 0), names=names)


def hdf5(**datasets):
    def write(file):
        with h5py.File(file, "w") as root:
            root.update(datasets)

    return written(write)


def collection(*names):
    streams = [{"name": name} for name in names]
    return {"all.sigmf-collection": json.dumps({"collection": {"core:streams": streams}}).encode()}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Writes the files, and gives the first to the command. Returns its JSON, or its complaint."""
    monkeypatch.chdir(tmp_path)

    def run(files, flags=""):
        for name, data in files.items():
            Path(name).write_bytes(data)
        status = main(["train", "--array", "4x3", "--json", next(iter(files)), *flags.split()])
        out, err = capsys.readouterr()
        return err if status else json.loads(out)

    return run


def upload(files, array=""):
    return take_in(files, set(), Reading(array), Training())


def weights_of(answer, method):
    return np.array(answer["methods"][method]["weights"]) @ [1, 1j]


PILOT = {"s.npy": npy(C.s)}
CHANNELS = collection(*map(str, range(12)))
for n in range(12):
    CHANNELS |= pair(n, C.x[n : n + 1])
LETTERS = "abcdefghjklm"
PARTS = {
    f"{name}{n}": part(C.x[n]) for n in range(12) for name, part in (("i", np.real), ("q", np.imag))
}
RAW = dict(sorted((f"rx{n}.cf32", iq(C.x[n]).tobytes()) for n in range(12)))  # as a shell sorts
WIRED = np.random.default_rng(0).permutation(12)
MAP = f"--order {','.join(map(str, WIRED))}"
GAINS = np.exp(np.random.default_rng(0).normal(size=(12, 1, 2)) @ [0.2, 2j])
FORMS = {
    "npz": ({"a.npz": npz(x=C.x, s=C.s)}, ""),
    "mat": ({"a.mat": mat5(x=C.x.T * 1e-6, s=C.s)}, ""),
    "v7.3": ({"a.mat": mat73(x=C.grid[::-1], s=C.s[:, None])}, "--order top-first"),
    "frames": ({"a.mat": mat7(**FRAMES, angle=3.0), **PILOT}, "--symbols s.npy"),
    "struct": (
        {"a.mat": mat7(rig={"rx": C.x, "tx": C.s, "cal": C.x[:, :9]})},
        "--x rig.rx --s rig.tx",
    ),
    "npy": ({"a.npy": npy(C.grid), **PILOT}, "--symbols s.npy"),
    "sigmf": (pair("a", C.x, starts=(0, 200)) | pair("s", C.s[None]), "--symbols s.sigmf-data"),
    "archive": ({"a.sigmf": tar(pair("a.1", C.x, "ci16_be")), **PILOT}, "--symbols s.npy"),
    "collection": (CHANNELS | PILOT, "--symbols s.npy"),
    "pilot in captures": (
        {"a.npy": npy(C.x)} | pair("p", C.s[None], starts=(0, 99)),
        "--symbols p",
    ),
    "uneven": (CHANNELS | pair(3, np.tile(C.x[3:4], 2)[:, :608]) | PILOT, "--symbols s.npy"),
    "gzip": ({"a.sigmf.gz": gzip.compress(tar(pair("a", C.x))), **PILOT}, "--symbols s.npy"),
    "xz": ({"a.sigmf.xz": lzma.compress(tar(pair("a", C.x))), **PILOT}, "--symbols s.npy"),
    "zip": ({"a.sigmf.zip": zipped(pair("a", C.x)), **PILOT}, "--symbols s.npy"),
    "iq last": ({"a.npz": npz(x=iq(C.x.T, "<i2", 4000), s=iq(C.s))}, ""),
    "iq first": (
        {"a.npy": npy(iq(C.grid).transpose(3, 0, 1, 2)), "s.npy": npy(iq(C.s))},
        "--symbols s.npy",
    ),
    "I and Q": ({"a.mat": mat5(I=C.x.real, Q=C.x.imag, s_re=C.s.real, s_im=C.s.imag)}, ""),
    "real and imag": ({"a.npz": npz(rxReal=C.x.real, rxImag=C.x.imag, s=C.s)}, ""),
    "records": ({"a.npz": npz(x=records(C.x, "re,im"), s=C.s)}, ""),
    "compound": ({"a.h5": hdf5(x=records(C.x, "I,Q"), s=C.s)}, ""),
    "sparse field": ({"a.mat": mat7(r={"m": sparse.eye_array(3).tocsc(), "x": C.x}, s=C.s)}, ""),
    "variables": ({"a.mat": mat5(**{f"ch{n + 1}": C.x[n] for n in range(12)}, s=C.s)}, ""),
    "iq variables": ({"a.npz": npz(**PARTS, s=C.s)}, ""),
    "listed": (
        {"a.npz": npz(**dict(zip(LETTERS, C.x, strict=True)), s=C.s)},
        f"--x {','.join(LETTERS)}",
    ),
    "cf32": ({"a.cf32": iq(C.x.T).tobytes(), "s.cf32": iq(C.s).tobytes()}, "--symbols s.cf32"),
    "cs16": ({"a.CS16": iq(C.x.T, "<i2", 4000).tobytes(), **PILOT}, "--symbols s.npy"),
    "raw channels": (RAW | PILOT, " ".join([*list(RAW)[1:], "--symbols s.npy"])),
    "map": ({"a.npz": npz(x=C.x[WIRED], s=C.s)}, MAP),
    "gains": (
        {"a.npz": npz(x=(GAINS * C.x)[WIRED], s=C.s), "g.mat": mat5(g=GAINS[WIRED], hz=9e8)},
        f"{MAP} --calibration g.mat",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_filters(form, run):
    answer = run(*FORMS[form])
    assert list(answer) == ["methods", "notes", "peaks"]
    assert list(answer["methods"]) == ["mmse", "tmmse", "kmmse", "lowrank"]
    for method in ("mmse", "kmmse"):
        plain = train(method, C.x[:, :300], C.s[:300], **C.size).weights
        assert distance(unit(weights_of(answer, method)), unit(plain)) < 1e-3
        assert answer["methods"][method]["sinr_db"] == pytest.approx(C.sinr_db(plain), abs=0.7)


def test_the_hybrids_are_trained_with_the_shifters_asked_for(run):
    files, keys = {"a.npz": npz(x=C.x, s=C.s)}, ("hybrid", "hybrid_separable")
    answer = run(files, f"--methods {' '.join(keys)} --shifter-bits 2")
    for key in keys:
        weights = weights_of(answer, key).reshape(3, 4)
        assert (weights / weights[0]) ** 4 == pytest.approx(1)
        assert answer["methods"][key]["sinr_db"] == pytest.approx(C.sinr_db(weights.ravel()), abs=1)
    assert "shifter_bits must" in run(files, "--shifter-bits 9")
    analysis = take_in(files, set(), Reading("4x3"), Training(methods=keys)).analysis
    assert "3-bit shifters" in analysis.caption and "rank" not in analysis.caption


def test_an_archive_written_by_the_sigmf_library_opens(run, tmp_path):
    written = sigmf.SigMFFile(global_info={"core:datatype": "cf32_le", "core:num_channels": 12})
    written.set_data_file(data_buffer=io.BytesIO(pair("a", C.x)["a.sigmf-data"]))
    written.add_capture(0)
    written.archive(str(tmp_path / "peer"))
    answer = run({"b.sigmf": (tmp_path / "peer.sigmf").read_bytes(), **PILOT}, "--symbols s.npy")
    assert C.sinr_db(weights_of(answer, "mmse")) > C.best_db - 1


def test_without_symbols_it_offers_the_spectrum_and_mvdr(run):
    files = {"a.npz": npz(x=Capture(4, 3, sources=[(-0.5, 0.25, 0)]).x, tx=C.s)}
    answer = run(files)
    assert answer["methods"] == {}
    assert all(
        words in " ".join(answer["notes"]) for words in ("--s tx", "(−0.500, 0.250)", "--look")
    )
    answer = run({"a.npy": npy(C.x)}, "--look 0.1 0.2")
    assert answer["methods"]["mvdr"]["sinr_db"] is None
    assert np.vdot(weights_of(answer, "mvdr"), C.a[:, 0]) == pytest.approx(1)
    assert C.sinr_db(weights_of(answer, "mvdr")) > 15


@pytest.mark.parametrize(
    ("files", "flags", "message"),
    [
        ({"a.npy": npy(C.x[:, :12])}, "", "Give --axes nk for (elements, samples), or --axes kn"),
        (
            {"a.npz": npz(left=C.x, right=C.x)},
            "",
            "Give --x left for shape (12, 600), or --x right",
        ),
        ({"a.npy": npy(C.x), "s.npz": npz(a=C.s, b=C.s)}, "--symbols s.npz", "or --s b"),
        ({"a.npy": npy(C.x)}, "--s pilot", "no variable 'pilot'"),
        ({"a.npy": npy(C.x)}, "--symbols gone.npy", "gone.npy: the file cannot be read"),
        ({"a.npy": npy(C.x)}, "--array 4", "array must be NHxNV"),
        ({"a.npy": npy(C.x)}, "--array 64x64", "at most 1024 elements"),
        ({"a.npy": npy(C.x)}, "--methods mmse", "give symbols"),
        ({"a.npy": npy(C.x)}, "-o w.csv", "no filter to export"),
        ({"a.npy": npy(C.x)[:-9]}, "", "a.npy: the NPY file is cut off"),
        ({"a.txt": b"1 2 3"}, "", "not an NPY, NPZ or MATLAB"),
        ({"a.wav": b"RIFF\0\0\0\0WAVEfmt "}, "", "narrowband complex samples"),
        ({"a.cf32": bytes(100)}, "", "not whole samples of 8 bytes"),
        ({"a.cs8": bytes(100)}, "", "50 samples are not 12 channels"),
        ({"a.npy": npy(C.x), "b.npy": npy(C.x)}, "b.npy", "each must hold one channel"),
        ({"a.npy": npy(C.x)}, "--order 1,2,3", "from 0 to 2 once, and lacks 0"),
        ({"a.npy": npy(C.x)}, "--order 1,0", "must name 12 elements, not 2"),
        ({"a.npy": npy(C.x), "g.npy": npy(GAINS[:9])}, "--calibration g.npy", "12 gains"),
        ({"a.npy": npy(C.x), "g.npy": npy(0 * GAINS)}, "--calibration g.npy", "gains must be"),
        ({"a.npy": npy(C.x), "g.npy": npy(C.hiss)}, "--calibration g.npy", "no source stands"),
        ({"a.npz": npz(x=np.cov(C.x), s=C.s)}, "", "covariance matrix, which has no samples"),
        ({"a.npy": npy(np.cov(C.x))}, "--look 0 0 --snapshots 5", "from a covariance matrix"),
        ({"a.npy": npy(np.cov(C.x))}, "--look 0 0 -o a.png --panel constellations", "no samples"),
        (FORMS["npz"][0], "--snapshots 600", "from 1 to 596"),
        (FORMS["npz"][0], "-o ./a.npz", "must not replace"),
        ({"a.sigmf-meta": pair("a", C.x)["a.sigmf-meta"]}, "", "'a.sigmf-data' is needed too"),
        (pair("a", C.x) | {"a.sigmf-data": bytes(100)}, "", "not whole samples of 12 channels"),
        (pair("a", C.x, **{"core:sha512": "00"}), "", "do not match core:sha512"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_complaint_names_the_cause_or_the_flag(files, flags, message, run):
    assert message in run(files, flags)


@pytest.mark.parametrize(("suffix", "kind", "zero"), [("cs8", "i1", 0), ("cu8", "u1", 127.5)])
def test_eight_bit_files_give_their_peaks(suffix, kind, zero, run):
    c = Capture(4, 3, 600, [(0.3, 0.2, 0), (-0.5, -0.3, -10)])
    answer = run({f"a.{suffix}": iq(c.x.T, kind, 50, zero).tobytes()})
    assert answer["peaks"] == [
        pytest.approx({"p": 0.3, "q": 0.2, "level_db": 0}, abs=0.01),
        {
            "p": pytest.approx(-0.5, abs=0.01),
            "q": pytest.approx(-0.3, abs=0.01),
            "level_db": pytest.approx(-10, abs=0.3),
        },
    ]
    assert "offset" not in " ".join(answer["notes"])


def test_captures_at_two_frequencies_are_kept_apart(run):
    x = [Capture(4, 3, 200, [(0.5, 0, 0)], spacing=spacing).x for spacing in (0.5, 0.25)]
    files = pair("a", np.hstack(x), starts=(0, 200))
    meta = json.loads(files["a.sigmf-meta"])
    for capture, frequency in zip(meta["captures"], (9e8, 4.5e8), strict=True):
        capture["core:frequency"] = frequency
    files["a.sigmf-meta"] = json.dumps(meta).encode()
    for flags in ("", "--x x_450MHz --spacing 0.25 0.25"):
        answer = run(files, flags)
        assert [peak["p"] for peak in answer["peaks"]] == pytest.approx([0.5], abs=0.01)
        assert "at 900 and 450 MHz" in answer["notes"][-1]


def test_a_missing_hdf5_filter_is_named(run):
    with h5py.File(file := io.BytesIO(), "w") as root:
        options = {"compression": 32015, "allow_unknown_filter": True}
        root.create_dataset("x", (12, 9), "c8", chunks=(12, 9), **options)
    assert "filter 32015, which is not installed" in run({"a.h5": file.getvalue()})


def test_running_out_of_memory_gives_one_line(run, monkeypatch):
    monkeypatch.setattr(command, "to_recording", lambda *arguments: np.empty(2**55))
    assert run(*FORMS["npz"]).splitlines() == [
        "kronbeam: out of memory. Try a shorter recording or a smaller array"
    ]


@pytest.mark.parametrize(
    "form", ["iq last", "variables", "cf32", "raw channels", "pilot in captures"]
)
def test_uploads_are_read_as_the_command_reads_them(form):
    files = FORMS[form][0]
    assert "4x3" in upload(files).obstacle.options or form == "cf32"
    outcome = upload(files, "4x3")
    assert set(outcome.kept) == set(files)
    assert C.sinr_db(outcome.analysis.trials["mmse"].weights) > C.best_db - 1


def test_a_released_link_and_one_with_a_calibration_open():
    released = {"files": ["a"], "array": "4x3", "d_h": 0.5, "d_v": 0.5, "order": "top-first"}
    released |= {"axes": "", "x": "", "s": "", "lag": None, "snapshots": 40, "look": []}
    released |= {"methods": [], "rho": None, "loading": None, "rank": 2}
    files = {"a": npz(x=GAINS.reshape(3, 4, 1)[::-1] * C.grid[::-1], s=C.s)}
    files["g"] = npy(GAINS.reshape(3, 4)[::-1])
    for extra, x in [({}, GAINS * C.x), ({"files": ["a", "g"], "calibration": "g"}, C.x)]:
        with pytest.raises(RecordingNeededError) as needed:
            from_token(pack({"recording": released | extra}))
        named = {name: files[name] for name in needed.value.files}
        analysis = take_in(named, set(), *split_settings(needed.value.settings)).analysis
        assert np.allclose(analysis.recording.x, x)
        assert analysis.trials["mmse"].snapshots == 40


def test_uploads_never_reach_the_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in pair("own", C.x).items():
        Path(name).write_bytes(data)
    pointing = pair("a", C.x, **{"core:dataset": str(tmp_path / "own.sigmf-data")})
    for files, message in [
        ({"own.sigmf-meta": pair("own", C.x)["own.sigmf-meta"]}, "needed too"),
        (collection("own"), "needed too"),
        (collection(str(tmp_path / "own")), "needed too"),
        (pointing, "non-conforming"),
    ]:
        outcome = upload(files)
        assert (outcome.analysis, message in str([outcome.obstacle, outcome.refusals])) == (
            None,
            True,
        )
    monkeypatch.setattr(uploads, "MOST_VALUES", 7000)
    assert "at most 7,000 values" in upload(pair("a", C.x)).refusals[0]


def test_the_last_capture_and_the_last_symbols_among_the_uploads_count():
    files = (
        PILOT | {"old": npy(C.x[:, :99]), "bad": npy(C.x)[:200]} | dict(reversed(CHANNELS.items()))
    )
    outcome = upload(files, "4x3")
    assert (set(outcome.kept), len(outcome.refusals)) == ({*PILOT, *CHANNELS}, 1)
    assert C.sinr_db(outcome.analysis.trials["mmse"].weights) > C.best_db - 1
    own = PILOT | {"a": npz(x=C.grid, s=C.s)}
    assert take_in(own, {"a"}, Reading(), Training()).kept == ["a"]
    assert upload({"t": npz(p=[0.0], q=[0.0], a=C.x[:, :1])}).tables == ["t"]
    assert list(upload({"a": npy(C.x.T)}).obstacle.options)[:2] == ["4x3", "3x4"]


def test_weights_and_figures_export_as_a_scene_s_do(run):
    answer = run(FORMS["npz"][0], "-o w.csv -o w.mat -o all.svg")
    weights = weights_of(answer, "kmmse")
    lines = [line for line in Path("w.csv").read_text().splitlines() if line[0] != "#"]
    rows = csv.DictReader(lines)
    assert [complex(float(r["kmmse_re"]), float(r["kmmse_im"])) for r in rows] == list(weights)
    saved = loadmat("w.mat")
    assert np.array_equal(saved["kmmse_weights"].ravel(), weights)
    assert f"Held-out SINR {saved['mmse_sinr_db'].item():.1f} dB" in Path("all.svg").read_text(
        "utf-8"
    )
    with pytest.raises(InputError, match=r"shows the recording 'a\.npz'"):
        load("all.svg")


def test_the_plots_show_the_recording():
    c = Capture(8, 4, sources=[(0.305, -0.205, 0), (-0.5, 0.6, 10)], snr_db=40)
    outcome = upload({"a": npz(x=c.grid, s=5 * c.s)})
    spectrum, mmse, dots = (outcome.plots[v][0] for v in ("spectrum", "patterns", "constellations"))
    assert spectrum.values[160, 50] == spectrum.values.max() == 0
    assert spectrum.values[78:82, 129:133].max() == pytest.approx(-10, abs=0.5)
    assert mmse.values[160, 50] < -50 < -1 < mmse.values[80, 130]
    assert dots.series[0].x + 1j * dots.series[0].y == pytest.approx(c.s[1000:], abs=0.02)
    marked = [(source.p, source.q) for source in outcome.analysis.scenario.sources]
    assert np.ravel(marked) == pytest.approx([0.305, -0.205, -0.5, 0.6], abs=0.01)


def test_long_work_shows_its_stages(monkeypatch, capsys):
    monkeypatch.setattr(command, "QUIET_SECONDS", 0)
    assert main(["train", str(PATH), "--array", "8x4"]) == 0
    out, err = capsys.readouterr()
    assert "Finding the lag" in err
    assert out.startswith("This recording is simulated")
    assert all(words in out for words in ("--lag 3", "21 (row 2, column 5)", "40 samples", "TMMSE"))


def test_the_shipped_recording_is_its_script_s():
    with np.load(PATH) as shipped:
        for name, values in simulate().items():
            assert np.allclose(shipped[name], values, atol=1.5, equal_nan=True)


SMALL = Capture(2, 2, 24)


@pytest.mark.parametrize(
    ("files", "name"),
    [
        (pair("a", SMALL.x, starts=(0, 9)) | {"s": npy(SMALL.s)}, "a.sigmf-meta"),
        (pair("a", SMALL.x) | {"s": npy(SMALL.s)}, "a.sigmf-data"),
        ({"a.sigmf": tar(pair("a", SMALL.x))[:3000]}, "a.sigmf"),
        ({"a": mat5(x1=SMALL.x[:, :9], x2=SMALL.x[:, 9:], s=SMALL.s)}, "a"),
        ({"a": npy(SMALL.x), "s": npy(SMALL.s[:6])}, "s"),
        ({"a.sigmf.gz": gzip.compress(tar(pair("a", SMALL.x)))}, "a.sigmf.gz"),
        ({"a.sigmf.zip": zipped(pair("a", SMALL.x))}, "a.sigmf.zip"),
        ({"a.cf32": iq(SMALL.x.T).tobytes()}, "a.cf32"),
        ({f"{n}.cs16": iq(SMALL.x[n], "<i2", 999).tobytes() for n in range(4)}, "2.cs16"),
        ({"a": npy(iq(SMALL.x))}, "a"),
        ({"a": mat5(I=SMALL.x.real, Q=SMALL.x.imag)}, "a"),
        ({"a": mat5(r={"m": sparse.eye_array(3).tocsc(), "x": SMALL.x})}, "a"),
        ({"a": npy(np.cov(SMALL.x))}, "a"),
        ({"a": npy(SMALL.x), "g": npy(GAINS[:4])}, "g"),
        ({"a": npy(SMALL.x), "g": npy(Capture(2, 2, 24, [(0, 0, 0)]).x)}, "g"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_gives_finite_filters_or_a_message(files, name):
    reading = Reading("2x2", calibration="g" * ("g" in files))
    changed = (files | {name: data} for data in mutations(files[name], 25))
    damaged = [take_in(each, set(), reading, Training()) for each in changed]
    for outcome in damaged:
        assert outcome.analysis or str(outcome.obstacle)
        assert all(np.isfinite(t.weights).all() for t in getattr(outcome.analysis, "shown", ()))
    refused = {bool(each.refusals or each.obstacle) for each in damaged}
    assert refused == {True, False} or (name.endswith(".gz") and refused == {True})  # by checksum

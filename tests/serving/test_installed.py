"""The package as users get it: from a wheel, and from a git URL, outside the checkout."""

import asyncio
import json
import os
import shutil
import subprocess
import sys
import urllib.request
import zipfile
from contextlib import closing

import pytest

from tests.live import ROOT, serving
from tests.serving.sockets import connect, pull_document

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
SHIPPED = ("app", "assets", "core")


def run(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


async def document_at(port):
    with closing(await connect(port)) as socket:
        return await pull_document(socket)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    for name in SHIPPED:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]):
        run(*git, *step, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, source)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_file_under_one_name(source, wheel):
    packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info" not in name}
    files = (path for name in SHIPPED for path in (source / name).rglob("*") if path.is_file())
    assert packed == {f"kronbeam/{path.relative_to(source).as_posix()}" for path in files}


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy_evaluates_trains_and_serves(
    origin, source, wheel, tmp_path, monkeypatch
):
    site = tmp_path / "site"
    run(
        *PIP,
        "install",
        *OFFLINE,
        "--target",
        site,
        wheel if origin == "wheel" else f"git+{source.as_uri()}",
    )
    monkeypatch.setenv("PYTHONPATH", str(site))
    monkeypatch.chdir(tmp_path)
    assert str(site) in run(sys.executable, "-c", "import kronbeam.app as a; print(a.__file__)")

    kronbeam = site / "bin" / ("kronbeam.exe" if os.name == "nt" else "kronbeam")
    (tmp_path / "a.csv").write_text("p,q\n0,0\n")
    methods = json.loads(run(kronbeam, "evaluate", "a.csv", "--json"))["methods"]
    assert methods["mmse"]["sinr_db"] == pytest.approx(28.0618)  # 64 elements at 10 dB
    if origin == "wheel":
        sample = site / "kronbeam" / "assets" / "recordings" / "simulated-8x4.npz"
        trained = json.loads(run(kronbeam, "train", sample, "--array", "8x4", "--json"))["methods"]
        assert len(trained["kmmse"]["weights"]) == 32
        assert trained["mmse"]["sinr_db"] > 10
    with serving([kronbeam, "serve"], cwd=tmp_path) as server:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert b"Connecting to Kronbeam" in direct.open(server.url).read()
        assert "Drag an interferer" in asyncio.run(document_at(server.port))

"""The ways to start and stop a server, each in a real process."""

import asyncio
import io
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import sysconfig
from dataclasses import replace
from types import SimpleNamespace

import psutil
import pytest
from tornado.httpclient import HTTPClientError

from kronbeam.app.commands import serve
from kronbeam.app.commands.cli import main
from kronbeam.app.commands.network import adapters
from kronbeam.app.commands.spelling import spell_out_missing_characters
from kronbeam.app.files import write_scenario
from kronbeam.app.presets import OPENING_SCENE
from tests.live import BIN, ROOT, free_port, have_ended, panel_serve, serving, wait_until
from tests.serving.sockets import connect, pull_document

# Panel 1.11 also names its CDN's folder, as a last resort should a local script fail to load.
FILE_ON_THE_CDN = re.compile(r'cdn\.holoviz\.org(?![^"]*/dist/")')
KRONBEAM_SERVE = [BIN / "kronbeam", "serve"]
# As a terminal starts a command: in a group of its own, and hearing Ctrl+C.
IN_A_TERMINAL = [
    sys.executable,
    "-c",
    "import os, signal, sys; os.setpgid(0, 0); signal.signal(signal.SIGINT, signal.SIG_DFL);"
    "os.execv(sys.argv[1], sys.argv[1:])",
]


def listening_on(server):
    connections = psutil.Process(server.process.pid).net_connections()
    return {each.laddr.ip for each in connections if each.status == "LISTEN"}


def visit(server, **headers):
    """The page's models as JSON, or None if the websocket is refused."""

    async def attempt():
        try:
            websocket = await connect(server.port, headers=headers)
        except HTTPClientError as refusal:
            assert refusal.code == 403
            return None
        document = await pull_document(websocket)
        websocket.close()
        return document

    return asyncio.run(attempt())


def workers_of(server):
    return psutil.Process(server.process.pid).children()


def assert_stops_cleanly(server, number):
    workers = workers_of(server)
    assert workers
    os.killpg(server.process.pid, number)
    assert server.process.wait(90) == 0
    assert have_ended(workers)
    assert "Traceback" not in server.log


def test_serve_admits_only_listed_origins_asks_no_cdn_and_stops_on_sigterm():
    flag = ["--allow-websocket-origin", "beams.test"]
    with serving([*IN_A_TERMINAL, *KRONBEAM_SERVE, *flag]) as server:
        document = visit(server, Origin=f"http://127.0.0.1:{server.port}")
        assert "static/extensions/panel/" in document
        assert not FILE_ON_THE_CDN.search(document)
        assert visit(server, Origin="http://beams.test")
        stranger = f"example.invalid:{server.port}"
        assert not visit(server, Origin=f"http://{stranger}")
        assert not visit(server, Origin=f"http://{stranger}", Host=stranger)
        assert not visit(server, Origin=f"http://{stranger}", **{"Sec-Fetch-Site": "same-origin"})
        assert listening_on(server) == {"127.0.0.1"}
        assert server.url in server.log
        assert_stops_cleanly(server, signal.SIGTERM)


@pytest.mark.skipif(not adapters(), reason="this machine is on no network")
def test_classroom_admits_its_own_address_draws_in_cp1252_and_stops_on_ctrl_c(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    chosen = adapters()[-1]
    flags = ["--classroom", "--adapter", chosen.address]
    with serving([*IN_A_TERMINAL, *KRONBEAM_SERVE, *flags]) as server:
        origin = f"http://{chosen.address}:{server.port}"
        assert visit(server, Origin=origin)
        assert listening_on(server) == {"0.0.0.0"}
        assert f"join at {origin}/app" in server.log
        assert f"{origin}/app?lead=" in server.log
        assert "\x1b[7m  " in server.log  # the QR code, in reversed spaces
        assert_stops_cleanly(server, signal.SIGINT)


def has_numpy(process):
    return any("numpy" in each.path for each in process.memory_maps())


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the process's memory map")
@pytest.mark.parametrize(
    ("command", "moment"),
    [(KRONBEAM_SERVE, has_numpy), (panel_serve(), psutil.Process.children)],
    ids=["while it imports", "while its workers start"],
)
def test_ctrl_c_during_start_up_prints_no_traceback(command, moment):
    arguments = [*IN_A_TERMINAL, *command, "--port", str(free_port())]
    with psutil.Popen(arguments, cwd=ROOT, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_until(lambda: moment(process))
            os.killpg(process.pid, signal.SIGINT)
            # The workers share this pipe, so it closes only when they too have ended.
            assert "Traceback" not in process.communicate(timeout=90)[1]
        finally:
            if process.poll() is None:
                process.kill()


def test_main_alone_runs_no_hooks_and_still_ends_its_workers():
    with serving([*IN_A_TERMINAL, *panel_serve("app/main.py")]) as server:

        async def open_page():
            websocket = await connect(server.port, path="main")
            assert not FILE_ON_THE_CDN.search(await pull_document(websocket))

        asyncio.run(open_page())
        assert_stops_cleanly(server, signal.SIGTERM)


def test_dev_shows_an_edit_and_replaces_its_workers(tmp_path, monkeypatch):
    project = tmp_path / "kronbeam"
    for name in ("app", "assets", "core"):
        shutil.copytree(ROOT / name, project / name)
    (project / "__init__.py").touch()
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with serving([*IN_A_TERMINAL, *panel_serve(), "--dev"], cwd=project) as server:
        assert visit(server)
        before = workers_of(server)
        with (project / "app" / "wording.py").open("a", encoding="utf-8") as module:
            module.write('print("The edit was imported by", __import__("os").getpid(), flush=True)')
        assert visit(server)
        assert f"The edit was imported by {server.process.pid}" in server.log
        assert before
        assert have_ended(before)
        assert_stops_cleanly(server, signal.SIGINT)


def test_without_the_project_installed_one_command_is_named(monkeypatch):
    # -S skips the .pth file that makes the project importable.
    monkeypatch.setenv("PYTHONPATH", sysconfig.get_path("purelib"))
    command = [sys.executable, "-S", *panel_serve(), "--port", str(free_port())]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 1
    assert f'-m pip install -e "{ROOT.resolve()}"' in ended.stderr
    assert "Traceback" not in ended.stderr


@pytest.fixture
def laptop(monkeypatch):
    """Every adapter but the last has an address that would otherwise come first."""
    cards = {
        "lo": ("127.0.0.1", ""),
        "unplugged": ("10.0.0.2", ""),
        "VMware Network Adapter VMnet8": ("192.168.80.2", ""),
        "vEthernet (Default Switch)": ("172.20.0.2", ""),
        "Ethernet 2": ("192.168.56.2", "0A-00-27-00-00-0C"),
        "bridge100": ("192.168.64.2", ""),
        "lxcbr0": ("10.0.3.2", ""),
        "docker0": ("172.17.0.2", ""),
        "Ethernet 3": ("192.168.137.1", ""),
        "Ethernet": ("169.254.3.4", ""),
        "Wi-Fi": ("192.168.1.20", "3C-22-FB-01-02-03"),
    }
    entries = {
        name: [
            SimpleNamespace(family=family, address=address)
            for family, address in zip((socket.AF_INET, psutil.AF_LINK), card, strict=True)
        ]
        for name, card in cards.items()
    }
    links = {name: SimpleNamespace(isup=name != "unplugged") for name in cards}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: links)


def test_the_real_adapter_comes_first_and_the_others_follow(laptop):
    found = adapters()
    assert [each.name for each in found if not each.virtual] == ["Wi-Fi", "Ethernet 3", "Ethernet"]
    assert (found[0].address, len(found)) == ("192.168.1.20", 9)


def test_a_chosen_adapter_gets_the_code_and_the_others_are_listed(laptop, capsys):
    serve._invite(serve._offered("bridge100"), 5006)
    invitation, others = capsys.readouterr().out.split("--adapter")
    assert "join at http://192.168.64.2:5006/app (bridge100)" in invitation
    assert "█▀" in invitation
    assert others.count("http://") == 8


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--classroom", "--adapter", "wifi"], "name or address of Wi-Fi (192.168.1.20), "),
        (["--adapter", "Wi-Fi"], "goes with --classroom"),
        (["--allow-websocket-origin", "http://beams.test/"], "must be HOST or HOST:PORT"),
        ([], "is in use: choose another with --port"),
    ],
)
def test_bad_flags_get_a_clear_message(flags, message, laptop, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1]), *flags]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("cp1252", "SNR -5 dB, 8×8, rho, Delta, 10^-7, 10^-15, Tür, \\u5929"),
        ("ascii", "SNR -5 dB, 8x8, rho, Delta, 10^-7, 10^-15, T\\xfcr, \\u5929"),
    ],
)
def test_a_narrow_pipe_gets_every_character_spelt_out(encoding, expected, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", stream)
    spell_out_missing_characters()
    print("SNR −5 dB, 8×8, ρ, Δ, 10⁻⁷, 10⁻¹⁵, Tür, 天", end="", flush=True)
    assert stream.buffer.getvalue().decode(encoding) == expected


def test_evaluate_keeps_its_minus_signs_in_cp1252(tmp_path, monkeypatch):
    (tmp_path / "a.json").write_bytes(write_scenario(replace(OPENING_SCENE, snr_db=-5)))
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    printed = subprocess.check_output([BIN / "kronbeam", "evaluate", tmp_path / "a.json"])
    assert b"SNR -5 dB" in printed
    assert b"?" not in printed
    assert b"\\" not in printed

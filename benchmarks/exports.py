"""The CPU time of the opening scene's exports, against the release's. Needs the git history."""

import io
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from statistics import median

from benchmarks import heading, line
from tests.live import ROOT

RELEASE = "617a8f0"
EXPORTS = {
    "gif": "GIF, 40 frames",
    "png": "PNG of the comparison",
    "html": "HTML of the comparison",
}

# Both sides run this, each in a process of its own, with imports and fonts loaded beforehand.
PROGRAM = """
import json, sys, time
from kronbeam.app import exports
from kronbeam.app.presets import OPENING_SCENE

def seconds(*settings):
    start = time.process_time()
    exports.export_scene(OPENING_SCENE, exports.Export(*settings))
    return time.process_time() - start

seconds("png", "cuts"), seconds("html", "cuts")
print(json.dumps({"from": exports.__file__, **{kind: seconds(kind) for kind in sys.argv[1:]}}))
"""


def unpack_release(folder: Path) -> None:
    command = [
        "git",
        "archive",
        "--format=zip",
        "--prefix=kronbeam/",
        RELEASE,
        "app",
        "core",
        "assets",
    ]
    zipfile.ZipFile(io.BytesIO(subprocess.check_output(command, cwd=ROOT))).extractall(folder)


def measure(folder: Path | None) -> dict[str, float]:
    """With the package in `folder`, or else the installed one."""
    settings = {"OPENBLAS_NUM_THREADS": "1"} | ({"PYTHONPATH": str(folder)} if folder else {})
    command = [sys.executable, "-c", PROGRAM, *EXPORTS]
    found = json.loads(subprocess.check_output(command, env=os.environ | settings))
    assert not folder or Path(found["from"]).is_relative_to(folder), "the release was not imported"
    return found


def main(rounds: int) -> None:
    heading(f"Exports: CPU time at {RELEASE} and now, the median of {rounds}")
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(Path(folder))
        pairs = [(measure(Path(folder)), measure(None)) for _ in range(rounds)]
    for kind, label in EXPORTS.items():
        before, now = (median(pair[side][kind] for pair in pairs) for side in (0, 1))
        line(label, f"{before:5.2f} s, {now:5.2f} s: {before / now:.1f} times cheaper")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)

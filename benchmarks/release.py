"""The first release, served from this repository's history, to measure against."""

import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tests.live import ROOT, Server, panel_serve, serving

RELEASE = "617a8f0"
LINKS = (
    "from kronbeam.app.files import to_token; from kronbeam.app.presets import *;"
    "print(to_token(OPENING_SCENE), to_token(PRESETS['massive']))"
)


@contextmanager
def serving_release(*flags: str) -> Iterator[tuple[Server, str, str]]:
    """Its server, and its links to the opening scene and to 64×64 with 16 sources."""
    with tempfile.TemporaryDirectory() as name:
        package, archive = Path(name, "kronbeam"), Path(name, "release.tar")
        parts = ["app", "assets", "core"]
        subprocess.run(["git", "archive", "-o", archive, RELEASE, *parts], cwd=ROOT, check=True)
        with tarfile.open(archive) as files:
            files.extractall(package, filter="data")
        (package / "__init__.py").touch()  # so that it hides the installed Kronbeam
        env = ["env", f"PYTHONPATH={name}"]
        tokens = subprocess.check_output([*env, sys.executable, "-c", LINKS], text=True)
        small, large = (f"#scene={token}" for token in tokens.split())
        with serving([*env, *panel_serve(), *flags], cwd=package) as server:
            yield server, small, large

"""`kronbeam snapshot`."""

from pathlib import Path
from typing import Any

from kronbeam.app.commands.scene_file import load_aloud
from kronbeam.app.exports import Export, export_scene
from kronbeam.app.exports.settings import FORMATS
from kronbeam.app.files import save
from kronbeam.core.limits import Choice


def run(file: str, out: Path, **settings: Any) -> None:
    export = Export(
        Choice(FORMATS).check("the suffix of --out", out.suffix[1:].lower()), **settings
    )
    save(out, export_scene(load_aloud(file), export))

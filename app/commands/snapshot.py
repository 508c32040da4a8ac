"""`kronbeam snapshot`."""

from pathlib import Path
from typing import Any

from kronbeam.app.exports import Export, export_scene
from kronbeam.app.exports.settings import FORMATS
from kronbeam.app.files import load, save
from kronbeam.core.limits import Choice


def run(file: str, out: Path, **settings: Any) -> None:
    export = Export(
        Choice(FORMATS).check("the suffix of --out", out.suffix[1:].lower()), **settings
    )
    save(out, export_scene(load(file), export))

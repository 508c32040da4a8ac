"""Makes `panel serve app --dev` show an edit to any of Kronbeam's files."""

import sys
from pathlib import Path

import panel as pn
from panel.io.reload import watch


def forget_edited_modules() -> None:
    """Under `--dev`, have all of Kronbeam imported anew if a file has changed since the last call.

    Panel alone forgets some modules and keeps others that refer to them, and it knows nothing of
    the scripts and stylesheets that components read when they are imported.
    """
    if not pn.config.autoreload:
        return
    app = Path(__file__).resolve().parent
    files = [path for path in app.rglob("*") if path.suffix in (".py", ".js", ".css")]
    for path in files:
        watch(str(path))
    edition = max(path.stat().st_mtime_ns for path in files)
    if pn.state.cache.setdefault(__name__, edition) != edition:
        pn.state.cache[__name__] = edition
        for name in [name for name in sys.modules if name.startswith("kronbeam.app")]:
            del sys.modules[name]

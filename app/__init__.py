"""The dashboard, the command line and the file formats, all built on `kronbeam.core`."""

import sys
from importlib.machinery import ModuleSpec


class _ReleasedPaths:
    """Asks `core` only about a module that is missing, so that a command starts without NumPy."""

    @staticmethod
    def find_spec(name: str, path: object, target: object = None) -> ModuleSpec | None:
        if not name.startswith("kronbeam.app."):
            return None
        from kronbeam.core.moved import Redirect

        return Redirect().find_spec(name, path)


sys.meta_path.append(_ReleasedPaths())

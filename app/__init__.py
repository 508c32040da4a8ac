"""The dashboard, the command line and the file formats, all built on `kronbeam.core`."""

import kronbeam.core.moved  # noqa: F401  (released import paths)

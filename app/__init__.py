"""The dashboard, the command line and the file formats, all built on `kronbeam.core`."""

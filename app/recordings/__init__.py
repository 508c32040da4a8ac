"""Recordings from files: reading, plots and exports, for the command line and the page."""

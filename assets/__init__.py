"""Data files: example scenarios, lessons and the paper's plotted values."""

from pathlib import Path

ASSETS = Path(__file__).parent

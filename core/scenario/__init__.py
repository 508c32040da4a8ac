"""The scenario, its file format, and edits to it.

The names below keep `from kronbeam.core.scenario import …` working, from when this was one module.
"""

from kronbeam.core.scenario.records import (
    ANGLE,
    COSINE,
    METHOD_LIST,
    MOST_SAMPLES,
    MOST_SOURCES,
    POWER,
    SNR,
    Display,
    Scenario,
    Source,
    check_source_count,
    source_label,
)

__all__ = [
    "ANGLE",
    "COSINE",
    "METHOD_LIST",
    "MOST_SAMPLES",
    "MOST_SOURCES",
    "POWER",
    "SNR",
    "Display",
    "Scenario",
    "Source",
    "check_source_count",
    "source_label",
]

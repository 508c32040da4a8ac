"""What the pointer is over."""

from kronbeam.app.plots import Map
from kronbeam.app.wording import fixed
from kronbeam.core import to_angles
from kronbeam.core.numeric import to_db

RESOLVED_DB = -100  # the maps are computed in single precision


def readout(plot: Map, p: float, q: float) -> list[str]:
    """Lines of text for the map's nearest sample."""
    last = len(plot.values) - 1
    column, row = (round((cosine + 1) / 2 * last) for cosine in (p, q))
    p, q, value = 2 * column / last - 1, 2 * row / last - 1, float(plot.values[row, column])
    angles = to_angles(p, q)
    where = [
        f"p {fixed(p, digits=2)}, q {fixed(q, digits=2)}",
        f"az {fixed(angles[0], '°')}, el {fixed(angles[1], '°')}"
        if angles
        else "no physical direction",
    ]
    if plot.peak_db is None:
        return [*where, f"{plot.scale.label} {fixed(value)}"]
    level = float(to_db(value)) if plot.scale.low == 0 else value
    if level < RESOLVED_DB:
        return [*where, f"gain below {fixed(RESOLVED_DB, ' dB', 0)}"]
    return [
        *where,
        f"gain {fixed(level, ' dB')} (absolute {fixed(level + plot.peak_db, ' dB')})",
    ]

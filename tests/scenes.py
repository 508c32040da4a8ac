"""Scenarios for tests: fixed ones, and Hypothesis strategies."""

import numpy as np
from hypothesis import strategies as st

from kronbeam.core import METHODS, Array, Display, Scenario, Source


def scene(n_h, n_v, *sources, **settings):
    array = Array(n_h, n_v, **settings.pop("array", {}))
    return Scenario(array, tuple(Source(*source) for source in sources), **settings)


def rivals(n_h, n_v, count, p_apart=None, **settings):
    """Random scenes with three interferers at +20 dB, each at least 0.3 from the desired source.

    `p_apart` puts the first of them that far from the desired source's p.
    """
    rng, found = np.random.default_rng(0), []
    while len(found) < count:
        places = rng.uniform(-0.9, 0.9, (4, 2))
        if p_apart is not None:
            places[1, 0] = places[0, 0] + p_apart
        if np.hypot(*(places[1:] - places[0]).T).min() >= 0.3:
            others = [(p, q, 20) for p, q in places[1:]]
            found.append(scene(n_h, n_v, places[0], *others, **{"snr_db": 0} | settings))
    return found


TYPICAL = scene(5, 3, (0.1, 0.2), (0.6, -0.3, 10), (-0.4, 0.35, -3), (0.2, 0.7), snr_db=7)
# KMMSE's pattern is highest in a corner of the map, which is no direction.
CORNER_PEAK = scene(
    8,
    8,
    (0, 0),
    *[(p, q, 20) for p, q in [(0.2, 0.15), (-0.2, -0.2), (0.4, -0.4), (-0.4, 0.4)]],
    array={"d_h": 0.25, "d_v": 0.25},
    snr_db=30,
)
FAULTS = {"gain_error_db": 1, "phase_error_deg": 10, "coupling": 0.2, "dead": (3,), "d_h": 0.6}

cosines = st.floats(-1, 1)
names = st.text(st.characters(exclude_categories=("Cc", "Cs", "Cn")), max_size=12)


@st.composite
def ideal_scenarios(draw, most_db=20):
    interferers = st.builds(Source, cosines, cosines, st.floats(-most_db, most_db))
    return Scenario(
        Array(draw(st.integers(1, 6)), draw(st.integers(1, 6))),
        (draw(st.builds(Source, cosines, cosines)), *draw(st.lists(interferers, max_size=7))),
        snr_db=draw(st.floats(-min(most_db, 40), most_db)),
        rho=draw(st.sampled_from([0, 0.5, 100])),
        seed=draw(st.integers(0, 99)),
    )


@st.composite
def any_scenarios(draw):
    """Every field, out to its limits, on small arrays."""
    array = Array(
        n_h := draw(st.integers(1, 5)),
        n_v := draw(st.integers(1, 5)),
        draw(st.floats(0.25, 2)),
        draw(st.floats(0.25, 2)),
        draw(st.sampled_from(["isotropic", "cosine", "3gpp"])),
        draw(st.floats(0, 6)),
        draw(st.floats(0, 90)),
        draw(st.floats(0, 0.5)),
        tuple(draw(st.sets(st.integers(0, n_h * n_v - 1), max_size=n_h * n_v - 1))),
        draw(st.none() | st.integers(1, 8)),
    )
    desired = draw(st.builds(Source, cosines, cosines, name=names))
    others = draw(
        st.lists(st.builds(Source, cosines, cosines, st.floats(-60, 60), names), max_size=8)
    )
    return Scenario(
        array,
        (desired, *others),
        snr_db=draw(st.floats(-40, 60)),
        snapshots=draw(st.none() | st.integers(1, 40)),
        methods=tuple(draw(st.sets(st.sampled_from(list(METHODS)), min_size=1))),
        display=Display(draw(st.floats(-100, -10)), draw(st.sampled_from(["db", "linear"]))),
        rho=draw(st.floats(0, 100)),
        rank=draw(st.integers(1, 6)),
        seed=draw(st.integers(0, 2**32 - 1)),
        start=draw(st.sampled_from(["random", "matched"])),
        taper=draw(st.sampled_from(["none", "chebyshev", "taylor"])),
        sidelobe_db=draw(st.floats(15, 80)),
        loading=draw(st.floats(0, 1000)),
        pointing_error_deg=draw(st.floats(-20, 20)),
        shifter_bits=draw(st.integers(1, 8)),
    )


json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner, max_size=3)
    ),
    max_leaves=5,
)

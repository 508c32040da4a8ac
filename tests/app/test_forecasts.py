"""Forecasts need only sort jobs into the right lanes. `benchmarks.forecasts` measures them."""

import tracemalloc
from dataclasses import replace

import pytest

from kronbeam.app.exports import Export
from kronbeam.app.exports.cost import export_forecast, pins_forecast, study_forecast
from kronbeam.app.exports.settings import FORMATS
from kronbeam.app.jobs.lanes import LONG, QUICK, lane_for
from kronbeam.app.presets import OPENING_SCENE, PRESETS
from kronbeam.app.views import VIEWS, Solved, design_forecast, view_forecast
from kronbeam.app.views.budgets import BUDGETS
from kronbeam.core import METHODS, Array, InputError, Scenario, Source
from kronbeam.core.studies import KINDS, Run

LARGEST = Scenario(
    Array(64, 64),
    tuple(Source(number / 40, 0) for number in range(32)),
    snapshots=2441,
    methods=tuple(METHODS),
    rank=64,
)


def test_the_opening_scene_s_views_are_quick_and_its_animation_is_not():
    keys = [*VIEWS, BUDGETS.key]
    assert {lane_for(view_forecast(key, OPENING_SCENE).seconds) for key in keys} == {QUICK}
    assert lane_for(export_forecast(OPENING_SCENE, Export("gif")).seconds) is not QUICK


def test_nothing_that_the_page_offers_by_default_is_refused():
    for scenario in PRESETS.values():
        for file_format in FORMATS:
            export_forecast(scenario, Export(file_format), pinned=scenario).check()
    pins_forecast([("A pin", OPENING_SCENE)] * 24).check()
    for kind in KINDS:
        study_forecast(Run(kind)).check(pieces=2)


def test_the_largest_scene_is_designed_but_not_exported_with_a_pin():
    design_forecast(LARGEST).check()
    assert lane_for(design_forecast(LARGEST).seconds) is LONG
    for export in (Export(), Export("gif")):
        with pytest.raises(InputError, match="the limit is 5: use fewer snapshots"):
            export_forecast(LARGEST, export, pinned=LARGEST).check()
    with pytest.raises(InputError, match="export fewer pins"):
        pins_forecast([("A pin", LARGEST)] * 24).check()


def test_finding_the_culprit_counts_as_one_design_for_each_interferer():
    # Its remedies, which include ten times the snapshots, would take too long to try.
    digital = [key for key in METHODS if "hybrid" not in key]  # with those, not even it is sought
    crowded = replace(LARGEST, array=Array(16, 16), snapshots=2000, rank=3, methods=digital)
    designs = view_forecast(BUDGETS.key, crowded).seconds / design_forecast(crowded).seconds
    assert designs == pytest.approx(len(crowded.sources) - 1, rel=0.1)
    assert lane_for(view_forecast(BUDGETS.key, LARGEST).seconds) is QUICK  # it is not looked for


def test_a_heavy_pin_counts():
    assert lane_for(view_forecast("ber", OPENING_SCENE, pinned=LARGEST).seconds) is LONG
    assert export_forecast(OPENING_SCENE, Export(), pinned=LARGEST).megabytes > 500


@pytest.mark.parametrize(("side", "snapshots"), [(8, 8000), (40, 250)])
def test_a_design_s_arrays_fit_its_forecast(side, snapshots):
    scenario = replace(OPENING_SCENE, array=Array(side, side), snapshots=snapshots)
    tracemalloc.start()
    try:
        Solved.of(scenario)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
    assert 0.4 < megabytes / design_forecast(scenario).megabytes < 1.2

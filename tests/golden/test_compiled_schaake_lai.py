"""Schaake & Lai's port against stored results of the listings, compiled in double precision.

The report's own examples leave every pipe in size class 1, and the inputs of its monitor are lost.
These decks are ours, and reach the other classes, DEMCAP and NEW.
"""

import json
from functools import cache

import pytest

from cardio.schaake_lai import read_dp_deck, read_lp_deck
from legacy_ports.schaake_lai import departures, expand, ncost
from tests.schaake_lai.compiled import REFERENCE, dp_differences, lp_differences

LP_DECKS = sorted(path.stem for path in REFERENCE.glob("lp_*.dat"))
DP_DECKS = sorted(path.stem for path in REFERENCE.glob("dp_*.dat"))
PRINTOUTS = sorted(path.stem for path in REFERENCE.glob("*.out"))


@cache
def compiled_results(name):
    return json.loads((REFERENCE / f"{name}.json").read_text())


def ncost_differences(name):
    result = ncost(read_lp_deck(REFERENCE / f"{name}.dat"), as_published=True)
    return lp_differences(result, compiled_results(name))


@pytest.mark.parametrize("name", LP_DECKS)
def test_ncost_has_the_listings_passes_pivots_and_diameters(name):
    assert ncost_differences(name) == []


@pytest.mark.parametrize("name", DP_DECKS)
def test_the_monitor_has_the_listings_demands_networks_and_tableau(name):
    result = expand(read_dp_deck(REFERENCE / f"{name}.dat"), as_published=True)
    assert dp_differences(result, compiled_results(name)) == []


@pytest.mark.parametrize("size_class", range(1, 7))
def test_a_change_of_any_slope_in_its_last_digit_shows(monkeypatch, size_class):
    slopes = list(departures.LISTED_SLOPES)
    slopes[size_class - 1] += 1e-6
    monkeypatch.setattr(departures, "LISTED_SLOPES", tuple(slopes))
    assert any(map(ncost_differences, LP_DECKS))


@pytest.mark.parametrize("name", PRINTOUTS)
def test_the_original_listing_is_the_compiled_printout(pipedeck, name):
    command = "ncost" if name.startswith("lp") else "expand"
    ran = pipedeck(command, REFERENCE / f"{name}.dat", "--original-listing")
    assert ran.out == (REFERENCE / f"{name}.out").read_text()

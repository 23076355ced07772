"""Where the 1975 programs go wrong on a system: what the port keeps, and what it mends.

A defect of the LP's choices and slopes stands here beside its correction. Those that can spoil a
design are marked where a `mended` tree departs from them. Where the programs hung, overran an array
or wrote a wrong LP, the port does what was meant, and `departures` says so.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from cardio.kinney.records import STANDARD_SIZES, System
from cardio.network.graph import Floats
from legacy_ports.kinney.limits import places
from legacy_ports.kinney.preliminary import Preliminary
from legacy_ports.kinney.tree import Tree

SLOPE_DECIMALS = 6  # as LP1 was written
CHOICES = 5  # the sizes that the LP may use in a reach
STATIONS_IN_1975 = {1: 36, 2: 93, 3: 180, 4: 150, 5: 50}  # by level
REACHES_IN_1975 = 400
SUBS_IN_1975 = 50


def offered_slopes(tree: Tree, diameters: Floats, flows: Floats, *, corrected: bool) -> Floats:
    """A kept defect: LP1 holds slopes to six places, and the published totals rest on that."""
    slopes = tree.friction.slope(diameters, flows)
    return slopes if corrected else np.round(slopes, SLOPE_DECIMALS)


def least_choice(least_diameter: float) -> float:
    """The smallest size that PIPSIZ offers the LP.

    A kept defect: it counts the sizes below the least diameter in steps of 2 inches, and so starts
    too high if that is 18 inches or more. A corrected run offers every size from the least up.
    """
    counted = int(least_diameter / 2) - 2
    return STANDARD_SIZES[min(counted, len(STANDARD_SIZES) - CHOICES)]


def five_choices(size: float, least_diameter: float) -> tuple[float, ...]:
    """A kept defect: only a size and two on each side, within the list; largest first."""
    first = max(
        bisect_left(STANDARD_SIZES, size) - CHOICES // 2,
        STANDARD_SIZES.index(least_choice(least_diameter)),
    )
    first = min(first, len(STANDARD_SIZES) - CHOICES)
    return STANDARD_SIZES[first : first + CHOICES][::-1]


def every_choice(
    size: float, price_list: Mapping[float, float], least_diameter: float
) -> tuple[float, ...]:
    """The correction of both: every size that has a price, largest first."""
    priced = [each for each in price_list if each >= least_diameter]
    return tuple(reversed(priced)) or (size,)  # with none, the error names the DP's size


def narrowed_choices(system: System, start: Preliminary) -> Iterator[str]:
    """The kept defects that have moved the five choices of this system."""
    if start.trials and abs(start.trials[-1].head - start.source_head) > system.head_tolerance:
        yield (
            f"the search for the pump factor stopped at a head of {start.trials[-1].head:.2f}, "
            f"not within {system.head_tolerance:g} ft of {start.source_head:.2f}; that can shift "
            "the five choices (--corrected offers every size)"
        )
    if (least := least_choice(system.least_diameter)) > system.least_diameter:
        yield (
            f"as in 1975, no size under {least:g} inches is offered, though "
            f"{system.least_diameter:g} are allowed (--corrected offers every size)"
        )


def departures(tree: Tree) -> list[str]:
    """One warning for each kind of departure, naming the first place where it occurs."""
    first: dict[str, int] = {}
    for message, k in _odd_places(tree):
        first.setdefault(message, k)
    warnings = [message.replace("{}", tree.place(k), 1) for message, k in first.items()]
    if excess := next(_excesses(tree), None):
        warnings.append(f"the 1975 programs could not have held this system: it has {excess}")
    if tree.tank is not None:
        warnings.append(
            "the grade line is brought to the tank's level, and the tank is the source for what it "
            "feeds; the 1975 LP and final report reckoned all losses from the pump"
        )
    return warnings


def _odd_places(tree: Tree) -> Iterator[tuple[str, int]]:
    for place in places(tree):
        span, k = tree.spans[tree.lateral[place[0]]], place[0]
        has_sub = any(tree.cards[k].sub is not None for k in place)
        if len(place) > 2:
            yield "{} has more than two cards; the 1975 LP heeded only two", k
        if k == span.start and (len(place) > 1 or has_sub):
            yield "a lateral starts with a junction or a reach of no length at {}" + _WRONG_LP, k
        elif place[-1] == span[-1] and has_sub:
            yield "a sub leaves at the end of a lateral, {}" + _WRONG_LP, k
    for span in tree.spans:
        if span.start and tree.cards[span.start].acres:
            yield "the acres at {} are served; the 1975 program left them out", span.start
        if dry := [k for k in span if tree.length[k] and not tree.flow[k]]:
            yield "the reach to {} carries no flow, which could stop the 1975 program", dry[0]
    for k, card in enumerate(tree.cards):
        if card.sub is not None and card.acres and abs(card.acres - tree.acres[k]) > 0.01:
            yield "the acres at the junction at {} are not used; give a delivery its own card", k


_WRONG_LP = "; the 1975 program wrote a wrong LP for that"


def _excesses(tree: Tree) -> Iterator[str]:
    stations: Counter[int] = Counter()
    for span, level in zip(tree.spans, tree.levels, strict=True):
        stations[level] += len(span)
    counts = [
        ("levels of laterals", max(tree.levels), len(STATIONS_IN_1975)),
        *((f"stations at level {n}", stations[n], most) for n, most in STATIONS_IN_1975.items()),
        ("reaches", int((tree.length > 0).sum()), REACHES_IN_1975),
        ("subs", len(tree.spans) - 1, SUBS_IN_1975),
    ]
    for what, count, most in counts:
        if count > most:
            yield f"{count} {what}, and they had room for {most}"

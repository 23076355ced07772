"""What is wrong with a design, and what an engineer should look at in it."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from cardio.network.units import METRES_PER_FOOT
from cardio.wording import listed
from legacy_ports.alperovits_shamir.designer import HEAD_TOLERANCE
from legacy_ports.alperovits_shamir.result import Constraint, LinkDesign
from legacy_ports.alperovits_shamir.system import LpgSystem
from legacy_ports.hydraulics import velocity

TRICKLE = 1e-6  # of the total demand
ORIFICE_SPEED = 10.0  # m/s

OUT_OF_STEPS = "the search ran out of steps before it converged, so a cheaper design may be near"


def out_of_time(seconds: float) -> str:
    return (
        f"the search was cut short by its time limit of {seconds:g} s, so another run may differ;"
        " a longer --time-limit may find a better design"
    )


def slipping(rows: Sequence[Constraint]) -> list[Constraint]:
    """Those that hold only with a dummy valve or a missed limit."""
    return [row for row in rows if abs(row.dummy_head) > HEAD_TOLERANCE]


def slips(
    rows: Sequence[Constraint], links: Sequence[LinkDesign], loading: int, unit: str
) -> list[str]:
    """The dummy valves and missed limits that the LP itself owns to, the worst first."""
    return [
        _dummy_valve(row, rows, links, unit) if row.is_equation else _missed_limit(row, unit)
        for row in sorted(slipping(rows), key=lambda row: -abs(row.dummy_head))
        if row.loading == loading
    ]


def devices_at_their_limit(rows: Sequence[Constraint]) -> Iterator[str]:
    """The pumps and valves that would do more if the pipe beside them allowed it."""
    beside = (row for row in rows if not row.is_equation and row.kind != "pressure")
    binding = (row for row in beside if row.dual and abs(row.dummy_head) <= HEAD_TOLERANCE)
    for place, is_high in dict.fromkeys((_device(row), row.dual > 0) for row in binding):
        limit = "is at the max_pressure of its pipe's class" if is_high else "has no pressure left"
        yield f"{place} {limit}"


def _missed_limit(row: Constraint, unit: str) -> str:
    head, is_low = f"{abs(row.dummy_head):.4g} {unit}", row.dummy_head < 0
    if row.kind == "pressure":
        side = "below its least" if is_low else "above its greatest"
        return f"node {row.end} is {head} {side} pressure"
    if is_low:
        return f"{_device(row)} is {head} under suction, and may do better at the other end"
    return f"{_device(row)} is {head} above its pipe's pressure class"


def _device(row: Constraint) -> str:
    side = "outlet of the pump" if row.kind == "pump_outlet" else "pipe at the valve"
    return f"the {side} of section {row.sections[-1]}"


def _dummy_valve(
    row: Constraint, rows: Sequence[Constraint], links: Sequence[LinkDesign], unit: str
) -> str:
    """A real valve can take the head only where the water runs the way that the loss is lacking."""
    flow = {link.id: link.flows[row.loading - 1] for link in links}
    suitable = [abs(s) for s in row.sections if s * flow[abs(s)] * row.dummy_head >= 0]
    equations = (r for r in rows if r.is_equation and r.loading == row.loading)
    uses = Counter(abs(section) for equation in equations for section in equation.sections)
    unshared = [section for section in suitable if uses[section] == 1]
    place = (
        f"the loop of {listed('section', [abs(section) for section in row.sections])}"
        if row.kind == "loop"
        else f"the path from source {row.start} to source {row.end}"
    )
    sites = unshared or suitable
    remedy = (
        f"a real valve would be needed in {'one of ' * (len(sites) > 1)}{listed('section', sites)}"
        if suitable
        else "it adds head, so no real valve can replace it, though a pump or larger pipes might"
    )
    head = f"{abs(row.dummy_head):.4g} {unit}"
    return f"{place} needs a dummy valve of {head}: {remedy}"


def bypassed(system: LpgSystem, links: Sequence[LinkDesign], loading: int) -> list[int]:
    """The sections in which water runs backwards past a pump, in a loading counted from 0."""
    pumped = (links[system.link_number[pump.section]] for pump in system.problem.pumps)
    return [link.id for link in pumped if link.flows[loading] < -TRICKLE * system.flow_scale]


def bypasses(system: LpgSystem, links: Sequence[LinkDesign]) -> Iterator[str]:
    """The model's pumps have no check valve, as real ones do."""
    by_loading = [bypassed(system, links, k) for k in range(system.problem.loadings)]
    for pump in system.problem.pumps:
        if back := [k for k, sections in enumerate(by_loading, 1) if pump.section in sections]:
            yield (
                f"water runs backwards past the pump of section {pump.section} in"
                f" {listed('loading', back)}, which takes a bypass; a &valve there lets it shut"
            )


def orifices(system: LpgSystem, links: Sequence[LinkDesign]) -> Iterator[str]:
    """Where the LP has burnt off head in a pipe far too narrow for its flow."""
    metres = METRES_PER_FOOT * system.units.feet_per_length
    narrowest = [link.segments[-1].diameter * system.diameter_scale for link in links]
    greatest = [max(map(abs, link.flows)) for link in links]
    fast = velocity(system.units, narrowest, greatest) * metres > ORIFICE_SPEED
    if fast.any():
        sections = listed("section", [links[k].id for k in np.flatnonzero(fast).tolist()])
        yield (
            f"water runs at over {ORIFICE_SPEED:g} m/s in the narrowest segment of"
            f" {sections}, which acts as a throttle; consider a &valve or a min_diameter there"
        )

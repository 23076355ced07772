"""Pumps, tanks, valves and generators from stage to stage: what was built stays.

Settings and switching levels cost nothing, and each stage may choose its own.
"""

from collections import Counter
from dataclasses import replace

from cardio.sizing import StationPump
from legacy_ports.design.stages.plan import Plan
from legacy_ports.sizing.layout import Change, Layout, under
from legacy_ports.sizing.plant.changes import NewPump, Storage
from legacy_ports.sizing.plant.choices import PumpChoice, StandbyChoice
from legacy_ports.sizing.plant.offers import stations_of
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.requirements import Requirements


def changes_of(plan: Plan) -> list[Change]:
    return [change for works in plan for change in works.changes]


def offers_left(today: SizingProblem, built: Plan) -> Requirements:
    """A site takes one tank, and a station has room for so many pumps in all the stages."""
    asked, changes = today.asked, changes_of(built)
    tanks = {each.tank for each in changes if isinstance(each, Storage) and each.riser}
    asked = replace(asked, tanks=[row for row in asked.tanks if row.tank not in tanks])
    pumps = [each for each in changes if isinstance(each, NewPump)]
    if not pumps:
        return asked
    rows = {row.pump: row for row in stations_of(today.system, today.asked).values()}
    for new in pumps:
        if new.beside is None:
            rows[new.pump] = replace(rows[new.pump], power=new.model.power)
            continue
        rows[new.beside] = beside = replace(rows[new.beside], added=rows[new.beside].added - 1)
        rows[new.pump] = StationPump(
            pump=new.pump, station=beside.station, power=new.model.power, added=0
        )
    return replace(asked, stations=list(rows.values()))


def with_plant_staying(problem: SizingProblem, built: Plan) -> SizingProblem:
    """No new pump is replaced, nor one that a generator was sized for, and still backs."""
    changes = changes_of(built)
    backed = [pump for change in changes for pump in change.standby_pumps]
    staying = {*backed, *(each.pump for each in changes if isinstance(each, NewPump))}
    choices = []
    for choice in problem.choices:
        if isinstance(choice, PumpChoice) and choice.name in backed:
            choice = replace(choice, power=0.0)  # its generator is paid for
        if isinstance(choice, PumpChoice) and choice.name in staying:
            choice = replace(choice, options=(None,))
        if isinstance(choice, StandbyChoice) and choice.name in backed:
            choice = replace(choice, options=(True,))
        choices.append(choice)
    return replace(under(problem, Layout((), tuple(changes))), choices=tuple(choices))


def movable(plan: Plan) -> list[Change]:
    """The pumps and tanks that mean the same in any stage, for no other change bears on them."""
    changes = changes_of(plan)
    if any(not change.works or change.standby_pumps for change in changes):
        return []
    places = Counter(
        (work.kind, name)
        for each in changes
        for work in each.works
        for name in {work.pipe, work.link}
    )
    return [
        change
        for change in changes
        if isinstance(change, NewPump | Storage)
        and all(
            places[work.kind, name] == 1 for work in change.works for name in (work.pipe, work.link)
        )
    ]

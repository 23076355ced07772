"""Each stage's problem on the network of today: its demands, its districts and its limits.

The cases and limits are those of `design` for the stage's growth, with its first demand as one more
case. Today's network sets them for every stage, so that no allowance grows from stage to stage.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cardio.epanet.edit_districts import links_at, with_diameter, without_junctions
from cardio.epanet.inpfile import InpFile
from cardio.errors import InputError, quoted
from cardio.sizing import Factor
from legacy_ports.common.economics import DEFAULT_INTEREST, DEFAULT_YEARS
from legacy_ports.sizing import forecast
from legacy_ports.sizing.cases import TODAY, DesignCase, outage_cases
from legacy_ports.sizing.criteria import given_limits
from legacy_ports.sizing.define import Present, pose, with_all_limits
from legacy_ports.sizing.options import HAIRLINE
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.requirements import OF_A_FIRE, Requirements


class Demand(NamedTuple):
    """As multiples of the file's: everywhere, and at the junctions that have their own."""

    growth: float
    local: Mapping[str, float]

    def at(self, junction: str) -> float:
        return self.local.get(junction, self.growth)


def interest_of(asked: Requirements) -> float:
    return DEFAULT_INTEREST if asked.interest is None else asked.interest


def ends_of(asked: Requirements) -> list[float]:
    """The year in which each stage ends."""
    years = [stage.year for stage in asked.stages]
    return [*years[1:], asked.years or years[-1] + DEFAULT_YEARS]


def stated(network: InpFile, asked: Requirements) -> list[tuple[SizingProblem, Present]]:
    districts = _districts(network, asked)
    to_come = {junction for each in districts for junction in each}
    new_pipes = links_at(network, to_come, "PIPES")
    if new_pipes and not asked.costs:
        raise InputError("stages: districts: their pipes are new, so give the costs")
    if new_pipes:
        token = HAIRLINE * min((size.bore for size in asked.costs if size.diameter), default=1.0)
        network = with_diameter(network, set(new_pipes), token)
        asked = replace(asked, pipes=asked.pipes and [*asked.pipes, *new_pipes])

    problems, opened = [], list[str]()
    first = Demand(min(asked.stages[0].growth, 1.0), {})
    for number, district in enumerate(districts):
        opened += district
        to_come -= set(district)
        file = without_junctions(network, to_come) if to_come else network
        own = _of_stage(asked, number)
        problem = pose(
            file, _without(own, network, file) if to_come else own, sizing=bool(own.costs)
        )
        last = Demand(
            own.growth, forecast.local_growth(file, problem.system.described, problem.asked)
        )
        first = first._replace(local={**first.local, **dict.fromkeys(district, 0.0)})
        cases = [
            *(
                case.without_demand_at(opened) if case.loading == TODAY else case
                for case in problem.cases
            ),
            *_at_the_first_demand(problem, first, last, asked.stages[number].year),
            *(_lifelines_twinned(problem) if number else ()),
        ]
        problem = replace(problem, cases=tuple(cases), to_come=tuple(opened))
        problems.append(with_all_limits(replace(problem, limits=tuple(given_limits(problem)))))
        first = last
    return problems


def _of_stage(asked: Requirements, number: int) -> Requirements:
    stage, has_energy = asked.stages[number], asked.energy_price is not None or asked.has_plant
    return replace(
        asked,
        stages=(),
        growth=stage.growth,
        local_growth=stage.local_growth,
        ageing=stage.ageing or asked.ageing,
        local_ageing=stage.local_ageing or asked.local_ageing,
        years=ends_of(asked)[number] - stage.year if has_energy else None,
        interest=interest_of(asked) if has_energy else None,
    )


def _districts(network: InpFile, asked: Requirements) -> list[list[str]]:
    """By stage, the junctions that it adds. Each name is a junction's, or else a tag of some."""
    junctions = {row.id: [row.id] for row in network.section("JUNCTIONS")}
    zones: dict[str | None, list[str]] = {}
    for tag in network.section("TAGS"):
        if tag.begins("NODE"):
            zones.setdefault(tag.name(2), []).extend(junctions.get(tag.name(1) or "", ()))
    stage_of: dict[str, int] = {}
    for number, stage in enumerate(asked.stages):
        for name in stage.districts:
            if not (members := junctions.get(name) or zones.get(name)):
                found = f"{quoted(name)} is neither a junction of {network.name} nor a tag of one"
                raise InputError(f"stages: districts: {found}")
            for junction in members:
                if stage_of.setdefault(junction, number) != number:
                    raise InputError(f"stages: districts: junction {junction} is in two stages")
    return [[each for each, at in stage_of.items() if at == n] for n in range(len(asked.stages))]


def _without(asked: Requirements, whole: InpFile, file: InpFile) -> Requirements:
    """The requirements less the rows that name what is in the `whole` network alone."""

    def gone(section: str, kind: str) -> tuple[set[str], set[str | None]]:
        ids, kept = ({row.id for row in each.section(section)} for each in (whole, file))
        tags, kept_tags = (
            {row.name(2) for row in each.section("TAGS") if row.begins(kind)}
            for each in (whole, file)
        )
        return ids - kept, tags - kept_tags

    def factors(
        rows: Sequence[Factor], ids: Collection[str], tags: Collection[object]
    ) -> list[Factor]:
        return [row for row in rows if row.id not in ids and row.zone not in tags]

    nodes, pipes = gone("JUNCTIONS", "NODE"), gone("PIPES", "LINK")
    valves, _ = gone("VALVES", "LINK")
    fires = [fire for fire in asked.fire_flows if fire.node not in nodes[0]]
    has_fires = bool(fires) or asked.fire_everywhere is not None
    return replace(
        asked,
        pipes=asked.pipes and [name for name in asked.pipes if name not in pipes[0]],
        pipe_rules=[rule for rule in asked.pipe_rules if rule.pipe not in pipes[0]],
        pressures=[limit for limit in asked.pressures if limit.node not in nodes[0]],
        fire_flows=fires,
        **{name: getattr(Requirements, name) for name in OF_A_FIRE if not has_fires},
        stations=[row for row in asked.stations if row.pump not in gone("PUMPS", "LINK")[0]],
        tanks=[row for row in asked.tanks if row.node not in nodes[0]],
        valves=[row for row in asked.valves if not {row.pipe, row.valve} & {*pipes[0], *valves}],
        local_growth=factors(asked.local_growth, *nodes),
        local_ageing=factors(asked.local_ageing, *pipes),
        scenarios=[
            replace(each, local_demand=factors(each.local_demand, *nodes))
            for each in asked.scenarios
        ],
    )


def _at_the_first_demand(
    problem: SizingProblem, first: Demand, last: Demand, year: float
) -> list[DesignCase]:
    """None if it is the last, or today's, which is among the cases already."""
    places = {**first.local, **last.local}
    for junction in places:
        if last.at(junction) < first.at(junction) and year:
            found = f"a growth of {last.at(junction):g} after {first.at(junction):g}"
            raise InputError(f"stages: at junction {junction}, found {found}, expected no less")
    has_today = any(case.loading == TODAY for case in problem.cases)
    if first == last or (has_today and first.growth == 1 and not any(first.local.values())):
        return []
    share, case = first.growth / last.growth, problem.cases[0]
    local = {name: first.at(name) / last.at(name) / share for name in places} or None
    words = f"at the demand of year {year:g}"
    name = f"{case.name}, {words}"
    return [replace(case, name=name, loading=words, demand=share, local=local, is_earlier=True)]


def _lifelines_twinned(problem: SizingProblem) -> list[DesignCase]:
    """A pipe that is yet to be laid may gain a twin too, and must then serve with either closed."""
    names = set(problem.lifelines) - {case.closed_link for case in problem.cases}
    lacking = np.array([name in names for name in problem.system.link_ids])
    return outage_cases(problem.system, problem.asked, lacking, lacking, twinnable=problem.sized)

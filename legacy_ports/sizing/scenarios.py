"""Cases under other demands than those of the design year: today's, and each scenario's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cardio.epanet.inpfile import InpFile
from cardio.wording import elapsed
from legacy_ports.sizing.cases import TODAY, DesignCase, span
from legacy_ports.sizing.forecast import by_junction, local_growth
from legacy_ports.sizing.requirements import Requirements, Scenario
from legacy_ports.sizing.schedule import schedule_of
from legacy_ports.sizing.system import PipeSystem


def with_other_demands(
    cases: Sequence[DesignCase], file: InpFile, system: PipeSystem, asked: Requirements
) -> tuple[DesignCase, ...]:
    """The normal cases, with the factors of today's demand filled in, and one for each scenario."""
    back = _back_to_today(file, system, asked)
    filled = (
        replace(case, demand=1 / asked.growth, local=back) if case.loading == TODAY else case
        for case in cases
    )
    return (*filled, *(_case_of(each, cases[0], file, system) for each in asked.scenarios))


def without_growth(
    cases: Sequence[DesignCase], file: InpFile, system: PipeSystem, asked: Requirements
) -> tuple[DesignCase, ...]:
    """Each case as it would be today."""
    back = _back_to_today(file, system, asked)
    return tuple(
        replace(case, demand=1 / asked.growth, local=back)
        if case.loading == TODAY or case.is_earlier
        else replace(case, demand=case.demand / asked.growth, local=_product(case.local, back))
        for case in cases
    )


def _back_to_today(
    file: InpFile, system: PipeSystem, asked: Requirements
) -> Mapping[str, float] | None:
    own = local_growth(file, system.described, asked)
    return {node: asked.growth / factor for node, factor in own.items()} or None


def _product(
    one: Mapping[str, float] | None, other: Mapping[str, float] | None
) -> Mapping[str, float] | None:
    if not (one and other):
        return one or other
    return {node: one.get(node, 1.0) * other.get(node, 1.0) for node in {**one, **other}}


def _case_of(
    scenario: Scenario, first: DesignCase, file: InpFile, system: PipeSystem
) -> DesignCase:
    """Over the span of the first case, or else at the scenario's own peak."""
    own = by_junction(file, system.described, scenario.local_demand)
    local = {node: factor / scenario.demand for node, factor in own.items()}
    if first.duration:
        case = first if scenario.lasting else span(first.duration)
    else:
        demands = tuple(
            replace(each, flow=each.flow * local.get(system.node_ids[each.node], 1.0))
            for each in system.described.demands
        )
        peak = schedule_of(replace(system.described, demands=demands)).peak
        case = first if peak is None else DesignCase(f"peak at {elapsed(peak)}", seconds=peak)
    return replace(
        case,
        name=f"{case.name}, {scenario.name}",
        demand=scenario.demand,
        local=local or None,
        loading=scenario.name,
    )

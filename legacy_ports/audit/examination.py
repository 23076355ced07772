"""Running the audited network through its cases, beside any earlier one."""

from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from cardio.epanet.engine import Engine
from cardio.epanet.inpfile import InpFile
from cardio.errors import InputError
from cardio.network.graph import Flags
from legacy_ports.audit import changes, precedent
from legacy_ports.audit.plant import plant_works
from legacy_ports.audit.pricing import NoPrice, Priced, Pricing
from legacy_ports.common.errors import NoSolution
from legacy_ports.sizing.audit import Audited, audit_as_is
from legacy_ports.sizing.criteria import given_limits
from legacy_ports.sizing.define import Present, define, pose
from legacy_ports.sizing.least_size import with_least_size
from legacy_ports.sizing.marks import LAID_ANEW, design_year, times_marked
from legacy_ports.sizing.offers import LINING_FIT, pipe_number
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.requirements import Requirements
from legacy_ports.sizing.run import Hydraulics
from legacy_ports.sizing.standing import without_excuses
from legacy_ports.sizing.system import PipeSystem


class Examined(NamedTuple):
    """`strict` is the same run, judged with no excuse from the earlier network, `present`."""

    audited: Audited
    strict: Audited
    run: Hydraulics
    present: Present | None
    priced: Priced | None
    notes: list[str]


def examine(network: InpFile, asked: Requirements, against: InpFile | None) -> Examined:
    present = None if against is None else _before(against, network, asked)
    problem = _posed(network, asked, present)
    system = problem.system
    for name in asked.pipes or ():
        pipe_number(system, name)
    earlier = present.as_is.problem if present else _priced_anew(network, asked) or problem
    sites = {row.tank for row in asked.tanks if row.node} if present else set()
    routes = changes.routes(system, earlier.system, sites)
    joints = [*changes.joints(system, routes), *changes.valve_outlets(system, earlier.system)]
    problem = _without_fires(problem, {*earlier.no_hydrants, *(system.node_ids[n] for n in joints)})
    audited = audit_as_is(problem, problem.file)
    if (run := audited.run) is None:
        raise NoSolution(f"EPANET cannot solve {network.name}")

    notes, priced, is_built = [], None, _is_built(problem, earlier)
    if earlier.sized.size:
        greatest = (run.heads - system.elevations)[problem.is_intact[run.case]].max(axis=0)
        pressures = greatest[system.described.link_nodes].max(axis=1) + earlier.options.surge
        pricing = Pricing(system, earlier, routes, is_built, pressures, asked.pipe_rules)
        try:
            priced = pricing.priced(anew=against is None or _is_laid_anew(network, against, asked))
        except NoPrice as error:
            if present:
                raise
            notes.append(f"not priced: {error}")
    _describe_pipes(run, earlier, is_built, priced)
    if present and asked.has_plant:
        priced = priced or Priced((), (), anew=False)
        laid = {w.pipe: w.diameter for w in priced.works if w.action in ("new", "replace")}
        works = plant_works(system, earlier, laid, tuple(asked.standby_pumps))
        priced = priced._replace(works=(*priced.works, *works))
    paid = {f"{work.kind} {work.link}" for work in priced.works} if priced else set()
    plant = [each for each in changes.changed_plant(system, earlier.system) if each not in paid]
    if priced and plant:
        notes.append(f"new or changed, and not in the total cost: {', '.join(plant)}")

    strict = precedent.exempting(without_excuses(problem), joints)
    judged = precedent.exempting(precedent.held_to(problem, present), joints) if present else strict
    is_held = _is_laid(system, earlier.system) if asked.existing else _is_chosen(system, asked)
    return Examined(
        replace(audited, problem=with_least_size(judged, is_built & is_held)),
        replace(audited, problem=with_least_size(strict, is_built)),
        run,
        present,
        priced,
        notes,
    )


def _is_laid_anew(network: InpFile, against: InpFile, asked: Requirements) -> bool:
    """Only a file that says so has every pipe priced: any other is priced as the difference."""
    says_so = times_marked(network, LAID_ANEW) > times_marked(against, LAID_ANEW)
    return says_so and not asked.existing


def _before(against: InpFile, network: InpFile, asked: Requirements) -> Present:
    """The earlier network, without the limits and rules of nodes and pipes that it lacks."""
    with Engine(against, with_solver=False) as old, Engine(network, with_solver=False) as new:
        if old.units != new.units:
            raise InputError(
                f"{against.name} is in {old.units.name} and {network.name} in {new.units.name}:"
                " expected the same units"
            )
        nodes, links = set(new.node_ids) - set(old.node_ids), set(new.link_ids) - set(old.link_ids)
    known: dict[str, Any] = {
        "pressures": [each for each in asked.pressures if each.node not in nodes],
        "fire_flows": [each for each in asked.fire_flows if each.node not in nodes],
        "pipe_rules": [each for each in asked.pipe_rules if each.pipe not in links],
        "pipes": asked.pipes and ([name for name in asked.pipes if name not in links] or None),
        "standby_pumps": (),
    }
    if not known["pressures"] and asked.min_pressure is None:
        known["min_pressure"] = 0.0
    if asked.fire_flows and not known["fire_flows"] and asked.fire_everywhere is None:
        known |= {each.name: each.default for each in fields(asked) if each.name[:5] == "fire_"}
    return define(against, replace(asked, **known), sizing=bool(asked.costs))[1]


def _posed(network: InpFile, asked: Requirements, present: Present | None) -> SizingProblem:
    """A file that `design` wrote for growth or ageing is that of the design year already."""
    mark = design_year(asked)
    earlier = times_marked(present.as_is.problem.file, mark) if present else 1
    if times_marked(network, mark) >= earlier > 0:
        problem = pose(network, asked, sizing=False, with_plant=False, is_grown=True)
        note = "the file says that it is of this design year, so it is not grown or aged again"
        return replace(problem, notes=(*problem.notes, note))
    if present and asked.growth != 1 and not (asked.local_growth or asked.has_ageing):
        as_it_stands = pose(network, asked, sizing=False, with_plant=False, is_grown=True)
        own, grown = (
            each.system.described.options.demand_multiplier
            for each in (as_it_stands, present.as_is.problem)
        )
        if np.isclose(own, grown):
            return as_it_stands
    return pose(network, asked, sizing=False, with_plant=False)


def _priced_anew(network: InpFile, asked: Requirements) -> SizingProblem | None:
    """With prices and nothing to set it against, a network is its own earlier self."""
    if not asked.costs or asked.existing:
        return None
    return pose(network, asked, is_grown=times_marked(network, design_year(asked)) > 0)


def _without_fires(problem: SizingProblem, nodes: set[str]) -> SizingProblem:
    """Where `design` has no hydrant, a fire counts only if it was given by name."""
    nodes -= {fire.node for fire in problem.asked.fire_flows}
    cases = tuple(case for case in problem.cases if case.fire_node not in nodes)
    if len(cases) == len(problem.cases):
        return problem
    problem = replace(problem, cases=cases)
    return replace(problem, limits=tuple(given_limits(problem)))


def _is_built(problem: SizingProblem, earlier: SizingProblem) -> Flags:
    """By link. A token diameter is no pipe; nor is a closed one that need not be built."""
    system = problem.system
    optional = {earlier.system.link_ids[k] for k in earlier.sized[earlier.options.may_omit]}
    may_omit = np.array([name in optional for name in system.link_ids])
    is_real = system.diameter >= earlier.options.placeholder
    return np.asarray(~system.is_pipe | (is_real & ~(system.closed & may_omit)))


def _describe_pipes(
    run: Hydraulics, earlier: SizingProblem, is_built: Flags, priced: Priced | None
) -> None:
    """Tell the limits which pipes are there, which must scour themselves, and their classes."""
    system, pipes = run.system, run.pipes
    pipes.built[:] = is_built
    pipes.fastest[~is_built] = 0.0
    pipes.slowest[:] = pipes.fastest * _is_chosen(system, earlier.asked) * ~system.closed
    for work in priced.works if priced else ():
        rating = (work.max_pressure_head or np.inf) - earlier.options.surge
        pipes.rating[system.link_numbers[work.link]] = rating


def _is_chosen(system: PipeSystem, asked: Requirements) -> Flags:
    """By link, whether `design` would have it open to change."""
    fixed = {rule.pipe: rule.fixed for rule in asked.pipe_rules if rule.fixed is not None}
    chosen = set(system.link_ids if asked.pipes is None else asked.pipes)
    return np.array([not fixed.get(name, name not in chosen) for name in system.link_ids])


def _is_laid(system: PipeSystem, before: PipeSystem) -> Flags:
    """By link, whether it is new, or has changed its bore by more than a lining does."""
    diameters = dict(zip(before.link_ids, before.diameter.tolist(), strict=True))
    was = np.array([diameters.get(name, 0.0) for name in system.link_ids])
    return np.asarray(np.abs(system.diameter - was) > 2 * LINING_FIT * was)

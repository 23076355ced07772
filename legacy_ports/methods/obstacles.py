"""What a network may hold that a method cannot model, and which commands can."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cardio.epanet.engine import LinkKind
from cardio.errors import InputError, Problem
from cardio.network.graph import Forest, Graph, spanning_forest
from cardio.wording import listed
from legacy_ports.common.errors import NoSolution
from legacy_ports.methods.task import SizingTask

COMMANDS = ("ncost", "wood", "kinney", "lpg", "design")
MOST_PIPES = {"wood": 500, "lpg": 2000, "ncost": 2500}  # as their decks allow
MOST_SIZES = {"lpg": 50, "wood": 200}


class Obstacle(NamedTuple):
    """Something in the task, by name, and the commands that can take it."""

    what: str
    able: tuple[str, ...] = ("design",)


def why_not(task: SizingTask, command: str) -> str | None:
    """What of the task this command cannot model; None if it applies."""
    found = [each.what for each in _obstacles(task) if command not in each.able]
    return f"cannot model {'; '.join(found)}" if found else None


def check_applies(task: SizingTask, command: str) -> None:
    """Raise InputError if the command cannot model the task, NoSolution if no pipes could serve."""
    if reason := why_not(task, command):
        able = [other for other in COMMANDS if not why_not(task, other)]
        choice = " or ".join(filter(None, [", ".join(able[:-1]), able[-1]]))
        hint = f"use: pipedeck {choice}"
        raise InputError(Problem(f"{command} {reason}", task.file.name, hint=hint))
    network = task.network
    if (stranded := _forest(task).unreached).size:
        names = listed("junction", [network.nodes[node].id for node in stranded])
        raise InputError(Problem(f"no open pipes lead from a source to {names}", task.file.name))
    unsized = task.problem.options.placeholder
    if blank := [p.id for p in task.open_pipes if p.id in task.kept and p.diameter < unsized]:
        raise InputError(
            f"pipes: leaves out {listed('pipe', blank)}, with no real diameter to keep"
        )
    _check_static_heads(task)


def _check_static_heads(task: SizingTask) -> None:
    network, unit = task.network, task.units.length
    if any(junction.demand < 0 for junction in network.junctions):
        return  # an inflow can raise a junction above every source
    highest = max(network.reservoirs, key=lambda source: source.head)
    for junction in network.junctions:
        if junction.min_head is not None and junction.min_head > highest.head:
            raise NoSolution(
                f"no pipes can serve junction {junction.id}: it needs a head of "
                f"{junction.min_head:g} {unit}, and {highest.id} stands at {highest.head:g} {unit}"
            )


def pipe_graph(task: SizingTask) -> Graph:
    """The open pipes in their order, between the nodes in that of `network.nodes`."""
    number = {node.id: at for at, node in enumerate(task.network.nodes)}
    ends = ((number[pipe.start], number[pipe.end]) for pipe in task.open_pipes)
    return Graph.from_pairs(len(number), ends)


def _forest(task: SizingTask) -> Forest:
    network = task.network
    return spanning_forest(pipe_graph(task), range(len(network.junctions), len(network.nodes)))


def _obstacles(task: SizingTask) -> Iterator[Obstacle]:
    yield from _devices(task)
    yield from _supply(task)
    yield from _layout(task)


def _devices(task: SizingTask) -> Iterator[Obstacle]:
    model = task.model
    for kind in LinkKind:
        names = [model.link_ids[k] for k, own in enumerate(model.link_kinds) if own is kind]
        if names and kind is LinkKind.CHECK_VALVE_PIPE:
            yield Obstacle(f"the check valve of {listed('pipe', names)}")
        elif names and kind is not LinkKind.PIPE:
            yield Obstacle(listed(kind.value, names))
    if switched := [model.link_ids[k] for k in np.flatnonzero(model.controlled & model.is_pipe)]:
        yield Obstacle(f"the controls or rules of {listed('pipe', switched)}")
    if emitting := [model.node_ids[node] for node in np.flatnonzero(model.emitters)]:
        yield Obstacle(f"the emitter at {listed('junction', emitting)}")
    leaks = np.flatnonzero(model.leaks)
    if leaking := [model.link_ids[link] for link in leaks]:
        yield Obstacle(f"the leakage of {listed('pipe', leaking)}")
    if model.options.pressure_demand:
        yield Obstacle("pressure-driven demand")


def _supply(task: SizingTask) -> Iterator[Obstacle]:
    sources, junctions = task.network.reservoirs, task.network.junctions
    tanks = [source.id for source in sources if source.tank]
    if len(sources) > 1 and tanks and task.model.times.duration:
        yield Obstacle(f"the filling and draining of {listed('tank', tanks)}")
    elif len(sources) > 1:
        yield Obstacle(
            f"a second source, among {listed('node', [source.id for source in sources])}",
            ("lpg", "design"),
        )
    if inflows := [junction.id for junction in junctions if junction.demand < 0]:
        yield Obstacle(f"the inflow at {listed('junction', inflows)}", ("wood", "lpg", "design"))
    if inflows and sum(junction.demand for junction in junctions) < 0:
        yield Obstacle("inflows that exceed the demands", ("lpg", "design"))
    highest = max(source.head for source in sources)
    if capped := [j.id for j in junctions if j.max_head is not None and j.max_head < highest]:
        what = f"a greatest pressure below the static one, at {listed('junction', capped)}"
        yield Obstacle(what, ("wood", "lpg", "design"))


def _layout(task: SizingTask) -> Iterator[Obstacle]:
    pipes = task.open_pipes
    if loops := [loop for loop in _forest(task).loops() if loop.start == loop.end]:
        shortest = min(loops, key=lambda loop: loop.links.size)
        names = listed("pipe", [pipes[link].id for link in shortest.links])
        yield Obstacle(f"a loop ({names})", ("ncost", "wood", "lpg", "design"))
    if task.kept:
        names = listed("pipe", [pipe.id for pipe in pipes if pipe.id in task.kept])
        yield Obstacle(f"pipes that keep their size ({names})", ("wood", "lpg", "design"))
    for things, count, limits in (
        ("pipes", len(pipes), MOST_PIPES),
        ("sizes", len(task.sizes), MOST_SIZES),
    ):
        for command, most in limits.items():
            if count > most:
                others = tuple(other for other in COMMANDS if other != command)
                yield Obstacle(f"more than {most:,} {things} (there are {count:,})", others)

"""An EPANET file at one instant, as a `Network` of its pipes."""

from collections.abc import Mapping
from typing import Literal

from cardio.epanet.engine import Description, LinkKind, LinkState
from cardio.network import (
    Junction,
    Network,
    Pipe,
    Reservoir,
)

HeadLimits = Mapping[str, tuple[float | None, float | None]]
"""The least and the greatest total head, by junction."""


def network_at(model: Description, seconds: int, limits: HeadLimits, title: str) -> Network:
    """Junctions with their limits, sources at their levels, and the pipes; no pump or valve."""
    demands = model.demands_at(seconds)
    junctions = tuple(
        Junction(
            name,
            as_written(model.elevations[node]),
            as_written(demands[node]),
            *limits.get(name, (None, None)),
            position=model.positions[node],
        )
        for node, name in enumerate(model.node_ids[: model.junction_count])
    )
    units = model.units.as_in_epanet()
    sources = _sources(model, seconds)
    return Network(units, model.friction, junctions, sources, _pipes(model), title=title)


def as_written(value: float) -> float:
    """The engine keeps feet; twelve digits undo the rounding of the way there and back."""
    return float(f"{value:.12g}")


def _sources(model: Description, seconds: int) -> tuple[Reservoir, ...]:
    floors = {tank.node: as_written(model.elevations[tank.node]) for tank in model.tanks}
    return tuple(
        Reservoir(
            model.node_ids[node],
            as_written(head),
            model.positions[node],
            floors.get(node),
            tank=node in floors,
        )
        for node, head in enumerate(model.source_heads(seconds), model.junction_count)
    )


def _pipes(model: Description) -> tuple[Pipe, ...]:
    return tuple(
        Pipe(
            id=model.link_ids[link],
            start=model.node_ids[model.link_nodes[link, 0]],
            end=model.node_ids[model.link_nodes[link, 1]],
            length=as_written(model.lengths[link]),
            diameter=as_written(model.diameters[link]),
            roughness=as_written(model.roughness[link]),
            minor_loss=as_written(model.minor_losses[link]),
            status=_status(model, link),
        )
        for link, kind in enumerate(model.link_kinds)
        if kind.is_pipe
    )


def _status(model: Description, link: int) -> Literal["open", "closed", "check"]:
    """A pipe counts as closed only if no control may open it."""
    if model.link_kinds[link] is LinkKind.CHECK_VALVE_PIPE:
        return "check"
    is_shut = model.initial_states[link] == LinkState.CLOSED and not model.controlled[link]
    return "closed" if is_shut else "open"

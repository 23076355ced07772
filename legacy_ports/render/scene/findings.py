"""The maps of what an audit finds: deficiencies, fire flows and outages."""

from collections.abc import Sequence

from legacy_ports.render.scene.scenes import (
    MOST_CALLOUTS,
    MOST_INTERVALS,
    PLAIN_NODE,
    PLAIN_PIPE,
    Pen,
    Scene,
    bulk_of,
    layer,
    scale_of,
)
from legacy_ports.results import Deficiency, Design

LIMIT_COLOURS = ("#c4161c", "#e07b00", "#a23b9b", "#1f4e8c", "#009e73", "#8c6d31")
SHARES = {
    0.25: ("#7a0000", 7.0),
    0.05: ("#e0451f", 5.5),
    0.01: ("#ef9a3c", 4.0),
    0: ("#e8c547", 3.0),
}


def finding_scenes(design: Design) -> list[Scene]:
    """Those for which there is something to show."""
    found = []
    if design.present_deficiencies:
        title = "Before the works: where the network fails its limits"
        found.append(deficiencies(design, title, design.present_deficiencies, before=True))
    if design.deficiencies:
        title = "Where the network fails its limits"
        found.append(deficiencies(design, title, design.deficiencies))
    if design.hydrants:
        found.append(hydrants(design))
    if any(each.junctions for each in design.outages):
        found.append(outages(design))
    return found


def deficiencies(
    design: Design, title: str, found: Sequence[Deficiency], *, before: bool = False
) -> Scene:
    """Each node and pipe has the colour of its worst. A pump's or a valve's is at its outlet."""
    pipes = [
        link.id for link in design.all_links if (link.present_diameter if before else link.diameter)
    ]
    nodes, is_pipe = {node.id for node in design.all_nodes}, set(pipes)
    outlets = {link.id: link.end for link in design.all_links if link.kind != "pipe"}
    limits = dict.fromkeys(each.limit for each in found)
    colours = {name: LIMIT_COLOURS[at % len(LIMIT_COLOURS)] for at, name in enumerate(limits)}
    lines: dict[str, Pen] = {}
    rings: dict[str, Pen] = {}
    labels: dict[str, str] = {}
    callouts: dict[str, str] = {}
    for each in found:
        name, words = each.limit[0].upper() + each.limit[1:], _label(design, each)
        node = each.id if each.place == "node" else outlets.get(each.id)
        if each.place == "link" and each.id in is_pipe:
            lines.setdefault(each.id, Pen(name, colours[each.limit], 5))
            labels.setdefault(each.id, words)
        elif node in nodes:
            rings.setdefault(node, Pen(name, colours[each.limit], 22))
            callouts.setdefault(node, words)
    return Scene(
        title=title,
        pipes=layer([PLAIN_PIPE, *lines.values()], {p: lines.get(p, PLAIN_PIPE) for p in pipes}),
        rings=layer([*rings.values()][::-1], rings),
        dots={PLAIN_NODE: [n.id for n in design.nodes if not (before and n.kind == "joint")]},
        pipe_labels=dict([*labels.items()][:MOST_CALLOUTS]),
        callouts=dict([*callouts.items()][:MOST_CALLOUTS]),
        is_before=before,
        marked=[*lines],
    )


def _label(design: Design, found: Deficiency) -> str:
    if found.value is None:
        return found.id
    if found.is_pressure:
        return f"{found.id}: {design.pressure_unit.words(found.value, 'z,.1f')}"
    return f"{found.id}: {found.value:z,.1f} {found.unit}"


def hydrants(design: Design) -> Scene:
    unit = design.units.name
    flows = {each.id: each.available_flow for each in design.hydrants if each.limited_by}
    known = {name: flow for name, flow in flows.items() if flow is not None}
    pen_of, pens = scale_of(_flow_edges(*bulk_of(filter(None, known.values()))), unit)
    weakest = sorted((name for name in known if known[name]), key=known.__getitem__)[:3]
    return Scene(
        title="The fire flow that is available at each junction",
        pipes={PLAIN_PIPE: [link.id for link in design.links]},
        rings={},
        dots=layer(pens, {node.id: pen_of(known.get(node.id)) for node in design.nodes}),
        pipe_labels={},
        callouts={name: f"{name}: {float(f'{known[name]:.3g}'):,g} {unit}" for name in weakest},
    )


def _flow_edges(low: float, high: float) -> list[float]:
    """Round flows, each about half as much again as the last or more: the weak end matters most."""
    powers = [10.0**power for power in range(-4, 7)]
    factors = (1, 2, 5) if high > 10 * low else (1, 1.5, 2, 3, 5, 7.5)
    above = [power * factor for power in powers for factor in factors if power * factor > low]
    return [edge for edge in above if edge < high][:MOST_INTERVALS] or above[:1] or [low]


def outages(design: Design) -> Scene:
    pens = {
        share: Pen(f"Over {share:.0%} of the demand" if share else "Less", *style)
        for share, style in SHARES.items()
    }
    shares = {each.id: each.share for each in design.outages if each.share and each.kind == "pipe"}
    pipes = {
        link.id: next((pens[least] for least in pens if shares.get(link.id, 0) > least), PLAIN_PIPE)
        for link in design.links
    }
    outlets = {link.id: link.end for link in design.all_links}
    pumps = [each for each in design.outages if each.share and each.kind == "pump"]
    worst = [name for name in shares if name in pipes][:MOST_CALLOUTS]
    return Scene(
        title="The demand that the loss of each pipe leaves short",
        pipes=layer([PLAIN_PIPE, *reversed(pens.values())], pipes),
        rings={},
        dots={PLAIN_NODE: [node.id for node in design.nodes]},
        pipe_labels={name: f"{name}: {shares[name]:.0%}" for name in worst if shares[name] > 0.01},
        callouts={outlets[each.id]: f"Pump {each.id}: {each.share:.0%}" for each in pumps},
        marked=worst,
    )

"""What each map shows: the pen and label of every pipe and node, and the key to them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from legacy_ports.results import Design, LinkResult, NetworkResults, NodeResult, Work

NEAR_LIMIT = {"m": 0.5, "ft": 1.5}
SHORT_OF_LIMIT = -0.0005  # m or ft: the least shortfall that prints
MOST_CALLOUTS = 12
RING_HOLE = 15.5  # pixels
MOST_INTERVALS = 6  # of a scale
SIZE_COLOURS = ("#b3b81f", "#62c462", "#21a585", "#25848e", "#33638d", "#433d84", "#440154")
PRESSURE_COLOURS = ("#a1500d", "#ef9a3c", "#e8c547", "#7fc0d8", "#4393c3", "#2166ac", "#0b2f5e")
YEAR_COLOURS = (
    "#d55e00",
    "#0072b2",
    "#009e73",
    "#a23b9b",
    "#e6b800",
    "#56b4e9",
    "#8c6d31",
    "#1b242c",
)


class Pen(NamedTuple):
    """`name` is its line in the key; a pen without one is not listed. `width` is in pixels."""

    name: str
    colour: str
    width: float
    dashed: bool = False


class Scene(NamedTuple):
    """Everything is by ID, and each layer lists its pens from the lowest.

    A ring is a circle about a node's dot. `callouts` are the labels of the nodes that matter.
    A `marked` pipe that is too short to be seen gets a spot of its colour.
    """

    title: str
    pipes: Mapping[Pen, Sequence[str]]
    rings: Mapping[Pen, Sequence[str]]
    dots: Mapping[Pen, Sequence[str]]
    pipe_labels: Mapping[str, str]
    callouts: Mapping[str, str]
    is_before: bool = False
    marked: Sequence[str] = ()


PLAIN_NODE = Pen("", "#39434d", 5)
PLAIN_PIPE = Pen("", "#aab3bc", 1.8)
UNCHANGED = Pen("Size unchanged", "#aab3bc", 1.8)
NO_WORK = Pen("No work", "#aab3bc", 1.8)
NOT_BUILT = Pen("Not built", "#6b7580", 1.5, dashed=True)
CLOSED = Pen("Closed", "#6b7580", 1.5, dashed=True)
SMALLER = Pen("Smaller", "#3d9bd1", 3)
LINED = Pen("Lined", "#009e73", 5)
RELAID = Pen("Replaced, same bore", "#8c6d31", 5)
LARGER = Pen("Larger", "#e07b00", 5)
NEW = Pen("New", "#1f4e8c", 4)
TWIN = Pen("Twin", "#a23b9b", 5)
AT_LIMIT = Pen("At its limit of velocity or gradient", "#c4161c", 6)
FAILING = Pen("Node outside its limits", "#7a0000", 26)
TIGHTEST = Pen("Node with the least margin", "#1b242c", 20)
LOWEST = Pen("Node with the least pressure", "#1b242c", 20)
PLANT = {
    "generator": Pen("Standby generator", "#e6b800", 26),
    "pump": Pen("New pump", "#d55e00", 20),
    "tank": Pen("New or larger tank", "#0072b2", 20),
    "valve": Pen("Valve fitted or set", "#009e73", 20),
}
CHANGES = (UNCHANGED, NOT_BUILT, SMALLER, LINED, RELAID, LARGER, NEW, TWIN, AT_LIMIT)


def has_before(network: NetworkResults) -> bool:
    return any(link.present_diameter for link in network.all_links)


def scenes(design: Design) -> list[Scene]:
    """There is no map of before, and none of changes, if there were no pipes."""
    after, worst = sizes(design), pressures(design, fails=not design.audit.feasible)
    worst = worst._replace(  # the other maps have the bores
        title=f"The least {design.head_name} at each node, and the name of each pipe",
        pipe_labels={name: name for name in worst.pipe_labels},
    )
    staged = [by_year(design)] if design.years else []
    staged += [plant(design)] if design.plant_works and not has_before(design) else []
    if design.is_audit and not has_before(design):
        return [worst, after._replace(title="The bore of each pipe")]
    if not has_before(design):
        return [*staged, after, worst]
    return [*staged, sizes(design, before=True), after, changes(design), worst]


def _place_of(work: Work, links: Mapping[str, LinkResult]) -> str:
    """A pump or a valve is marked at its outlet, and a generator at the inlet of its first pump."""
    if work.kind == "generator":
        return links[work.link.split(", ")[0]].start
    return work.link if work.kind == "tank" else links[work.link].end


def plant(design: Design) -> Scene:
    links, rings, callouts = {link.id: link for link in design.all_links}, {}, dict[str, str]()
    for work in design.plant_works:
        node = _place_of(work, links)
        rings[node] = PLANT[work.kind]
        callouts[node] = "; ".join(filter(None, [callouts.get(node), work.product]))
    pens = {pipe.id: _change_of(pipe) for pipe in _pipes(design)}
    return Scene(
        title="New pumps, tanks, valves and generators",
        pipes=layer(CHANGES, pens),
        rings=layer([*PLANT.values()], rings),
        dots={PLAIN_NODE: [node.id for node in design.nodes]},
        pipe_labels={},
        callouts=callouts,
    )


def by_year(design: Design) -> Scene:
    """A pump, a valve or a tank is named with its year at its node."""
    years = zip(design.years, YEAR_COLOURS, strict=False)
    pen_of: dict[float | None, Pen] = {
        year: Pen(f"Built in year {year:g}", colour, 5) for year, colour in years
    }
    laid = {work.link: pen_of[work.year] for work in design.pipe_works}
    links, marks, callouts = {link.id: link for link in design.all_links}, {}, dict[str, str]()
    for work in (each for each in design.plant_works if each.cost):
        marks[node := _place_of(work, links)] = work.year
        words = f"{work.kind} in year {work.year:g}"
        callouts[node] = "; ".join(filter(None, [callouts.get(node), words]))
    rings = {
        year: pen._replace(name=f"Plant of year {year:g}", width=20) for year, pen in pen_of.items()
    }
    return Scene(
        title=f"When each work is built, with {bore_words(design)}",
        pipes=layer(
            [NO_WORK, *pen_of.values()], {p.id: laid.get(p.id, NO_WORK) for p in design.links}
        ),
        rings=layer([*rings.values()], {node: rings[year] for node, year in marks.items()}),
        dots={PLAIN_NODE: [node.id for node in design.nodes]},
        pipe_labels={pipe.id: _change_label(pipe) for pipe in design.links if pipe.id in laid},
        callouts=callouts,
        marked=[*laid],
    )


def sizes(network: NetworkResults, *, before: bool = False) -> Scene:
    pen_of, pens = _size_pens(network)
    bores = {p.id: p.present_diameter if before else p.diameter for p in _pipes(network)}
    nodes = [node for node in network.nodes if not (before and node.kind == "joint")]
    return Scene(
        title=f"{'Before' if before else 'As designed'}: the bore of each pipe",
        pipes=layer(pens, {name: pen_of(bore) for name, bore in bores.items() if bore}),
        rings={},
        dots={PLAIN_NODE: [node.id for node in nodes]},
        pipe_labels={name: size_name(bore) for name, bore in bores.items() if bore},
        callouts={},
        is_before=before,
    )


def changes(design: Design) -> Scene:
    pens = {pipe.id: AT_LIMIT if pipe.binds else _change_of(pipe) for pipe in _pipes(design)}
    rings, callouts = _binding_nodes(design, fails=not design.audit.feasible)
    if design.plant_works:
        new = plant(design)
        rings = {pen: list(nodes) for pen, nodes in new.rings.items()} | rings
        callouts = {**new.callouts, **callouts}
    return Scene(
        title=f"What changes and what binds, with {bore_words(design)}",
        pipes=layer(CHANGES, pens),
        rings=rings,
        dots={PLAIN_NODE: [node.id for node in design.nodes]},
        pipe_labels={p.id: _change_label(p) for p in design.links if pens[p.id] is not UNCHANGED},
        callouts=callouts,
        marked=[p.id for p in design.links if pens[p.id] is not UNCHANGED] * design.existing,
    )


def pressures(network: NetworkResults, *, fails: bool) -> Scene:
    """Pipes are grey, and as wide as in the map of sizes."""
    size_pen, size_pens = _size_pens(network)
    grey = {pen: PLAIN_PIPE._replace(width=0.75 * pen.width) for pen in size_pens}
    pipes = {p.id: CLOSED if p.is_shut else grey[size_pen(p.diameter or 0)] for p in network.links}
    node_pen, node_pens = _pressure_pens(network)
    rings, callouts = _binding_nodes(network, fails=fails)
    if not rings:
        rings, callouts = _lowest_node(network)
    return Scene(
        title=f"The least {network.head_name} at each node, and {bore_words(network)}",
        pipes=layer([CLOSED, *grey.values()], pipes),
        rings=rings,
        dots=layer(node_pens, {node.id: node_pen(node) for node in network.nodes}),
        pipe_labels={p.id: size_name(p.diameter or 0) for p in network.links if p.length},
        callouts=callouts,
    )


def bore_words(network: NetworkResults) -> str:
    return f"bores in {'inches' if network.diameter_unit == 'in' else network.diameter_unit}"


def size_name(size: float) -> str:
    return f"{round(size, 1):g}"


def round_step(span: float) -> float:
    """1, 2 or 5 times a power of ten, that parts the span into a few intervals."""
    least = span / MOST_INTERVALS
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


def _pipes(network: NetworkResults) -> list[LinkResult]:
    return [link for link in network.all_links if link.kind == "pipe"]


def layer(order: Sequence[Pen], pens: Mapping[str, Pen]) -> dict[Pen, list[str]]:
    drawn: dict[Pen, list[str]] = {pen: [] for pen in order}
    for name, pen in pens.items():
        drawn[pen].append(name)
    return {pen: names for pen, names in drawn.items() if names}


def _size_pens(network: NetworkResults) -> tuple[Callable[[float], Pen], list[Pen]]:
    """One scale for before and after: a pen for each bore or, if they are many, for each range."""
    both = (size for link in network.all_links for size in (link.present_diameter, link.diameter))
    bores = sorted({round(size, 1) for size in both if size})
    count = min(len(bores), len(SIZE_COLOURS))
    ranges = [bores[len(bores) * n // count : len(bores) * (n + 1) // count] for n in range(count)]
    pens = []
    for at, (first, *others) in enumerate(ranges):
        share = at / (count - 1) if count > 1 else 0.5
        name = f"{first:g} to {others[-1]:g}" if others else f"{first:g}"
        colour = _among(SIZE_COLOURS, share)
        pens.append(Pen(f"{name} {network.diameter_unit}", colour, round(2.2 + 4.3 * share, 1)))
    largest = [each[-1] for each in ranges]
    return lambda size: pens[bisect_left(largest, round(size, 1))], pens


def _change_of(pipe: LinkResult) -> Pen:
    if pipe.diameter is None:
        return NOT_BUILT
    if pipe.action in ("twin", "line"):
        return TWIN if pipe.action == "twin" else LINED
    if pipe.present_diameter is None:
        return NEW
    if math.isclose(pipe.diameter, pipe.present_diameter, rel_tol=1e-6):
        return RELAID if pipe.action == "replace" else UNCHANGED
    return LARGER if pipe.diameter > pipe.present_diameter else SMALLER


def _change_label(pipe: LinkResult) -> str:
    size, change = size_name(pipe.diameter or 0), _change_of(pipe)
    if change in (LARGER, SMALLER):
        return f"{size_name(pipe.present_diameter or 0)}→{size}"
    return f"+{size}" if change is TWIN else size


def _binding_nodes(
    network: NetworkResults, *, fails: bool
) -> tuple[dict[Pen, list[str]], dict[str, str]]:
    """The rings and callouts of the nodes that are at or past a limit, or else nearest to one."""
    unit, shown = network.units.length, network.pressure_unit
    near = Pen(f"Node within {shown.words(NEAR_LIMIT[unit], '.2g')} of a limit", "#c4161c", 20)
    margins = {node.id: node.margin for node in network.nodes if node.margin is not None}
    by_margin = sorted(margins, key=margins.__getitem__)
    pens = {
        name: FAILING if fails and margins[name] < SHORT_OF_LIMIT else near
        for name in by_margin
        if margins[name] <= NEAR_LIMIT[unit]
    } or dict.fromkeys(by_margin[:1], TIGHTEST)
    callouts = {
        name: f"{name}: {shown.words(margins[name], '+z.2f')}" for name in [*pens][:MOST_CALLOUTS]
    }
    return layer([TIGHTEST, near, FAILING], pens), callouts


def _lowest_node(network: NetworkResults) -> tuple[dict[Pen, list[str]], dict[str, str]]:
    least = {n.id: n.least_pressure for n in network.nodes if n.least_pressure is not None}
    lowest = sorted(least, key=least.__getitem__)[:1]
    callouts = {
        name: f"{name}: {network.pressure_unit.words(least[name], 'z.1f')}" for name in lowest
    }
    return layer([LOWEST], dict.fromkeys(lowest, LOWEST)), callouts


def _pressure_pens(network: NetworkResults) -> tuple[Callable[[NodeResult], Pen], list[Pen]]:
    """The ranges suit the bulk of the nodes; the few beside pumps fall in the open ends."""
    unit = network.pressure_unit
    least = {n.id: unit.per_head * p for n in network.nodes if (p := n.least_pressure) is not None}
    low, high = bulk_of(least.values())
    step = round_step(max(high - low, unit.per_head))
    first = math.floor(low / step) + 1
    edges = [count * step for count in range(first, max(math.ceil(high / step), first + 1))]
    pen_of, pens = scale_of(edges, unit.name)
    return lambda node: pen_of(least.get(node.id)), pens


def bulk_of(numbers: Iterable[float]) -> tuple[float, float]:
    """The least and the greatest, but for a twentieth at each end."""
    values = sorted(numbers) or [0.0]
    return values[len(values) // 20], values[-1 - len(values) // 20]


def scale_of(edges: Sequence[float], unit: str) -> tuple[Callable[[float | None], Pen], list[Pen]]:
    """The dots of nodes whose values lie in the ranges between these edges, or beyond them."""
    names = [
        f"Under {edges[0]:zg}",
        *(f"{lower:zg} to {upper:zg}" for lower, upper in pairwise(edges)),
        f"From {edges[-1]:zg}",
    ]
    pens = [
        Pen(f"{name} {unit}", _among(PRESSURE_COLOURS, at / len(edges)), 11)
        for at, name in enumerate(names)
    ]

    def pen_of(value: float | None) -> Pen:
        return PLAIN_NODE if value is None else pens[bisect_right(edges, value)]

    return pen_of, [PLAIN_NODE, *reversed(pens)]


def _among(colours: tuple[str, ...], share: float) -> str:
    return colours[round(share * (len(colours) - 1))]

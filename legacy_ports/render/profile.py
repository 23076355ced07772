"""The hydraulic profile from a source to the node with the least margin, at that instant."""

from collections import defaultdict
from itertools import accumulate

from legacy_ports.results import Chart, Design, Series


def profile_chart(design: Design) -> Chart | None:
    """None if no node has a limit, or if the tightest is cut off."""
    tightest, heads = design.audit.node, design.audit.state.heads
    if tightest is None or not (way := _way_from_a_source(design, tightest)):
        return None
    nodes = {node.id: node for node in design.all_nodes}
    path, unit = [nodes[name] for name, _ in way], design.units.length
    distances = [*accumulate((length for _, length in way[:-1]), initial=0.0)]
    if not distances[-1]:
        return None
    along = list(zip(distances, path, strict=True))
    ground = [(x, n.elevation) for x, n in along if n.elevation is not None and not n.is_source]
    limits = {each.id: (each.min_head, each.max_head) for each in design.network.junctions}
    least, greatest = limits.get(tightest, (None, None))
    is_high = greatest is not None and (least is None or 2 * heads[tightest] > least + greatest)
    binding = {name: pair[is_high] for name, pair in limits.items()}
    series = [
        Series("Ground", "ground", ground),
        Series(
            f"{'Greatest' if is_high else 'Least'} head allowed",
            "limit",
            [(x, h) for x, n in along if (h := binding.get(n.id))],
        ),
        Series("Hydraulic grade", "after", [(x, heads[node.id]) for x, node in along]),
        Series(f"Node {tightest}", "chosen", [(distances[-1], heads[tightest])]),
    ]
    when = f" ({design.verdict.tightest_when})" if design.verdict.tightest_when else ""
    title = f"From {path[0].kind} {path[0].id} to node {tightest}{when}"
    shown = [each for each in series if each.points]
    return Chart(title, f"Distance along the pipes, {unit}", f"Level, {unit}", shown, False)


def _way_from_a_source(design: Design, last: str) -> list[tuple[str, float]]:
    """Each node, and the length to the next. The way is sought upstream, by the greatest inflow."""
    state, inflows = design.audit.state, defaultdict(list)
    for link in design.all_links:
        if link.id in state.flows and link.id not in state.closed:
            flow, length = state.flows[link.id], link.length or 0.0
            inflows[link.end].append((flow, link.start, length))
            inflows[link.start].append((-flow, link.end, length))
    sources = {node.id for node in design.all_nodes if node.is_source}
    onward: dict[str, tuple[str, float]] = {}
    waiting = [(last, ("", 0.0))]
    while waiting:
        node, step = waiting.pop()
        if node in onward or node not in state.heads:
            continue
        onward[node] = step
        if node in sources:
            way = []
            while node:
                way.append((node, onward[node][1]))
                node = onward[node][0]
            return way
        waiting += [(other, (node, length)) for _, other, length in sorted(inflows[node])]
    return []

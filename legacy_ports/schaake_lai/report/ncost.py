"""`ncost`'s result as a listing (Figure 2-7) and as JSON."""

from collections.abc import Collection
from dataclasses import asdict

from legacy_ports.common.tables import Column, table
from legacy_ports.lp import LinearProgram
from legacy_ports.schaake_lai.ncost import NcostResult, Pass
from legacy_ports.schaake_lai.network import PatternOperation
from legacy_ports.schaake_lai.report.page import Json, Lines, page


def ncost_listing(result: NcostResult, prints: Collection[str] = (), *, trace: bool = False) -> str:
    """Figure 2-7, flows and marginal costs.

    Before them come any of the `prints` "nodes", "pipes" and "matrix", and with `trace` the passes.
    """
    deck = result.deck
    counts = [
        f"TOTAL NUMBER OF PIPES = {len(deck.pipes)}",
        f"NUMBER OF EXISTING PIPES = {sum(pipe.exists for pipe in deck.pipes)}",
        f"NUMBER OF NODES = {len(deck.nodes)}",
    ]
    design = table(
        [
            Column("PIPE", "I4"),
            Column("NEW\nDIAMETER", "F12.2"),
            Column("EXISTING\nDIAMETER", "F13.2"),
            Column("USED\nDIAMETER", "F13.2"),
        ],
        [(p.id, p.new_diameter, p.existing_diameter, p.used_diameter) for p in result.pipes],
    )
    sections = [
        counts if "nodes" in prints or "pipes" in prints else [],
        _pipe_data(result) if "pipes" in prints else [],
        _node_data(result) if "nodes" in prints else [],
        _matrix(result.constraints) if "matrix" in prints else [],
        *(_passes(result) if trace else []),
        [f"ITERATIONS DONE ON LPROG = {len(result.passes)}"],
        _costs(result),
        design,
    ]
    for operation in result.patterns:
        if deck.patterns:
            sections.append([f"DEMAND PATTERN {operation.name}"])
        sections += _operation(result, operation)
    if deck.patterns:
        sections.append(["ALL THE PATTERNS", *result.audit.lines()])
    return page(sections)


def _costs(result: NcostResult) -> Lines:
    lines = [f"TOTAL COST = {result.total_cost:.2f} DOLLARS"]
    if result.pumping_cost is not None:
        lines += [
            f"     PIPES = {result.passes[-1].pipe_cost:.2f} DOLLARS",
            f"   PUMPING = {result.pumping_cost:.2f} DOLLARS",
        ]
    return lines


def _passes(result: NcostResult) -> list[Lines]:
    """Each linear program: what priced a pipe, what it was given, and where that puts it."""
    columns = [
        Column("PIPE", "I4"),
        Column("PRICED IN\nCLASS", "I11"),
        Column("NEW\nDIAMETER", "F12.2"),
        Column("FELL IN\nCLASS", "I9"),
        Column("", "A5"),
    ]
    sections = []
    for number, each in enumerate(result.passes, start=1):
        rows, moved = [], 0
        for pipe, priced, diameter, fell in zip(
            result.pipes, each.classes, each.new_diameters, each.next_classes, strict=True
        ):
            rows.append((pipe.id, priced, diameter, fell, "MOVES" if fell != priced else ""))
            moved += fell != priced
        heading = (
            f"PASS {number}: PIVOTS = {len(each.pivots)}   LINEARISED COST = {each.objective:.2f}"
            f"   TRUE COST OF PIPES = {each.pipe_cost:.2f}"
        )
        sections.append([heading, *table(columns, rows), f"PIPES THAT CHANGE CLASS = {moved}"])
    return sections


def _pipe_data(result: NcostResult) -> Lines:
    columns = [
        Column("PIPE", "I4"),
        Column("NODE\nBEGIN", "I9"),
        Column("END", "I6"),
        Column("LENGTH", "F12.1"),
        Column("EXISTING\nDIAMETER", "F12.2"),
        Column("HEAD LOSS", "F12.3"),
    ]
    pipes = zip(result.deck.pipes, result.patterns[0].head_losses, strict=True)
    return table(columns, [(p.id, p.start, p.end, p.length, p.existing, h) for p, h in pipes])


def _node_data(result: NcostResult) -> Lines:
    columns = [Column("NODE", "I4"), Column("DEMAND (CFS)", "F16.2"), Column("HEAD (FT)", "F13.2")]
    return table(columns, [(node.id, node.demand, node.head) for node in result.deck.nodes])


def _matrix(constraints: LinearProgram) -> Lines:
    """Each row's nonzero coefficients by column, numbered as the pivots are."""
    matrix = constraints.matrix
    terms: list[Lines] = [[] for _ in constraints.row_upper]
    for row, column, value in zip(matrix.rows, matrix.columns, matrix.values, strict=True):
        terms[row].append(f"{value:+.6g} X{column + 1}")
    relations = ["=" if equal else "<=" for equal in constraints.row_lower == constraints.row_upper]
    rows = zip(terms, relations, constraints.row_upper, strict=True)
    return ["COEFFICIENT MATRIX"] + [
        f"ROW {number:3}  {' '.join(row) or 0} {relation} {limit + 0.0:.6g}"
        for number, (row, relation, limit) in enumerate(rows, start=2)
    ]


def _operation(result: NcostResult, operation: PatternOperation) -> list[Lines]:
    flows = table(
        [
            Column("PIPE", "I4"),
            Column("FROM", "I7"),
            Column("TO", "I7"),
            Column("FLOW\n(CFS)", "F12.3"),
            Column("HEAD LOSS\n(FT)", "F12.3"),
        ],
        [
            (pipe.id, pipe.start, pipe.end, flow, loss)
            for pipe, flow, loss in zip(
                result.deck.pipes, operation.flows, operation.head_losses, strict=True
            )
        ],
    )
    nodes = table(
        [
            Column("NODE", "I4"),
            Column("HEAD\n(FT)", "F10.2"),
            Column("DELIVERED\n(CFS)", "F12.3"),
            Column("MARGINAL COST\n(DOLLARS/CFS)", "F16.2"),
        ],
        [(node.id, node.head, node.delivered, node.marginal_cost) for node in operation.nodes],
    )
    supplies = {node.id: -node.demand for node in operation.nodes}
    overdrawn = [
        f"SUPPLY EXCEEDED: THE AUDIT DRAWS {drawn:.3f} CFS FROM NODE {source}, "
        f"WHICH HAS {supplies[source]:.3f}"
        for source, drawn in operation.overdrawn_sources.items()
    ]
    return [flows, nodes, operation.audit.lines() + overdrawn]


def ncost_json(result: NcostResult, *, trace: bool = False) -> Json:
    """`nodes` and the pipes' flows are those of the first pattern."""
    patterns = [_pattern(result, operation) for operation in result.patterns]
    pumping = {} if result.pumping_cost is None else {"pumping_cost": result.pumping_cost}
    return {
        "total_cost": result.total_cost,
        **pumping,
        "pipes": [asdict(pipe) for pipe in result.pipes],
        "nodes": patterns[0]["nodes"],
        "patterns": patterns,
        "passes": [_pass(each, trace) for each in result.passes],
        "audit": result.audit.as_json(),
    }


def _pass(each: Pass, trace: bool) -> Json:
    data: Json = {
        "classes": list(each.classes),
        "pivots": [list(pivot) for pivot in each.pivots],
        "objective": each.objective,
    }
    if trace:
        data["new_diameters"] = list(each.new_diameters)
        data["pipe_cost"] = each.pipe_cost
        data["next_classes"] = list(each.next_classes)
    return data


def _pattern(result: NcostResult, operation: PatternOperation) -> Json:
    pipes = zip(
        result.pipes, operation.flows, operation.head_losses, operation.used_diameters, strict=True
    )
    return {
        "name": operation.name,
        "pipes": [
            {"id": pipe.id, "flow": flow, "head_loss": loss, "used_diameter": used}
            for pipe, flow, loss, used in pipes
        ],
        "nodes": [asdict(node) for node in operation.nodes],
        "audit": operation.audit.as_json(),
        "overdrawn_sources": [
            {"id": source, "drawn": drawn} for source, drawn in operation.overdrawn_sources.items()
        ],
    }

"""The network of the design year: its demands grown and its pipes aged, here and there or all."""

from collections.abc import Sequence
from dataclasses import replace

from cardio.epanet.edit_plant import scale_demand, scale_junctions, scale_roughness
from cardio.epanet.engine import Description, Engine, Formula
from cardio.epanet.inpfile import InpFile
from cardio.errors import quoted
from cardio.sizing import Factor, PipeSize
from cardio.sizing.columns import check_range, refuse
from cardio.wording import listed
from legacy_ports.sizing.marks import design_year, marked
from legacy_ports.sizing.requirements import Requirements
from legacy_ports.sizing.stages import GROWTHS

_LOSS_OF_C, _RISE_OF_HEIGHT = (0.1, 1.0), (1.0, 100.0)


def grown(network: InpFile, asked: Requirements) -> InpFile:
    """The file with the demands to be served."""
    file = network if asked.growth == 1 else scale_demand(network, asked.growth)
    if not asked.local_growth:
        return file
    own = local_growth(file, _described(file), asked)
    return scale_junctions(file, {node: factor / asked.growth for node, factor in own.items()})


def of_design_year(unaged: InpFile, asked: Requirements) -> InpFile:
    """The grown file, aged, and marked so that an audit does neither again."""
    file = aged(unaged, asked)
    return marked(file, design_year(asked)) if asked.has_growth or asked.has_ageing else file


def aged(network: InpFile, asked: Requirements) -> InpFile:
    """The file with each pipe's roughness times its factor."""
    if not asked.has_ageing:
        return network
    described = _described(network)
    is_c = described.options.formula is Formula.HAZEN_WILLIAMS
    given = [("ageing", asked.ageing), *((row.origin, row.factor) for row in asked.local_ageing)]
    least, most = _LOSS_OF_C if is_c else _RISE_OF_HEIGHT
    for origin, factor in given:
        if not least <= factor <= most:
            why = "age lowers a C factor" if is_c else "age raises this network's roughness"
            raise refuse(origin, f"found {factor:g}, expected {least:g} to {most:g}, for {why}")
    pipes = [name for name, kind in zip(described.link_ids, described.is_pipe, strict=True) if kind]
    own = _by_id(network, asked.local_ageing, "LINK", pipes, "a pipe")
    return scale_roughness(network, dict.fromkeys(pipes, asked.ageing) | own)


def aged_products(products: Sequence[PipeSize], asked: Requirements) -> list[PipeSize]:
    """A product without a roughness of its own takes that of its pipe, which is aged already."""
    return [
        replace(each, roughness=float(f"{each.roughness * asked.ageing:.12g}"))
        if each.roughness
        else each
        for each in products
    ]


def local_growth(file: InpFile, network: Description, asked: Requirements) -> dict[str, float]:
    for row in asked.local_growth:
        check_range(row.origin, "factor", row.factor, GROWTHS)
    return by_junction(file, network, asked.local_growth)


def by_junction(file: InpFile, network: Description, rows: Sequence[Factor]) -> dict[str, float]:
    """Of the junctions that have a demand: a factor on none would be lost without a word."""
    served = [name for name, has in zip(network.node_ids, network.is_served, strict=True) if has]
    return _by_id(file, rows, "NODE", served, "a junction with a demand")


def _by_id(
    file: InpFile, rows: Sequence[Factor], kind: str, names: Sequence[str], noun: str
) -> dict[str, float]:
    if not rows:
        return {}
    known = set(names)
    zones: dict[str, list[str]] = {}
    for tag in file.section("TAGS"):
        if tag.begins(kind) and (zone := tag.name(2)) and (name := tag.name(1) or "") in known:
            zones.setdefault(zone, []).append(name)
    factors: dict[str, float] = {}
    for row in sorted(rows, key=lambda row: row.zone is None):
        if row.zone is not None and row.zone not in zones:
            found = f"it has {listed('tag', list(zones))}" if zones else "its [TAGS] has none"
            message = f"zone: {quoted(row.zone)} is not the tag of {noun} in {file.name}; {found}"
            raise refuse(row.origin, message)
        if row.id is not None and row.id not in known:
            raise refuse(row.origin, f"id: {quoted(row.id)} is not {noun} in {file.name}")
        factors |= dict.fromkeys([row.id] if row.id else zones[row.zone or ""], row.factor)
    return factors


def _described(file: InpFile) -> Description:
    with Engine(file, with_solver=False) as engine:
        return engine.description

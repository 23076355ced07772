"""From the catalogue and the rules by pipe to each pipe's options."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cardio.errors import InputError, quoted
from cardio.network.graph import Flags, Floats, Indices
from cardio.sizing import PipeRule, PipeSize
from cardio.sizing.columns import refuse
from legacy_ports.hydraulics.headloss import head_loss
from legacy_ports.sizing.forecast import aged_products
from legacy_ports.sizing.least_size import NOMINAL, least_sizes
from legacy_ports.sizing.options import (
    CAPACITY_EXPONENT,
    DIAMETER_EXPONENT,
    HAIRLINE,
    PLACEHOLDER,
    Action,
    Measure,
    PipeOptions,
    laid_bore,
    packed,
)
from legacy_ports.sizing.requirements import Requirements
from legacy_ports.sizing.system import PipeSystem

MAX_PRODUCTS = 200
SERVICE_PIPE = {"m": 25.0, "ft": 1.0}  # mm or inches: the least bore, where there is no catalogue
SAME_BORE = 0.999
LINING_FIT = 0.05  # a lining suits a pipe whose diameter is within this share of its own
LEAST_C_FACTOR = 10.0  # a smaller roughness is a height, for Darcy-Weisbach


def sized_links(system: PipeSystem, asked: Requirements) -> Indices:
    """The pipes asked for, or all of them, with those that a rule frees and none that it fixes."""
    names = asked.pipes
    chosen = set(
        system.pipes.tolist() if names is None else (pipe_number(system, n) for n in names)
    )
    for rule in asked.pipe_rules:
        link = pipe_number(system, rule.pipe, rule.origin)
        if rule.fixed:
            chosen.discard(link)
        elif rule.fixed is not None:
            chosen.add(link)
    if not chosen:
        raise InputError(f"{system.name}: there is no pipe to size")
    return np.array(sorted(chosen), np.intp)


def pipe_number(system: PipeSystem, name: str, origin: str = "") -> int:
    link = system.link_numbers.get(name)
    if link is None or not system.is_pipe[link]:
        kind = "not in the network" if link is None else "a pump or valve, not a pipe"
        raise refuse(
            origin or system.name, f"{'pipe: ' if origin else ''}link {quoted(name)} is {kind}"
        )
    return link


def checked_catalogue(system: PipeSystem, costs: Sequence[PipeSize]) -> list[PipeSize]:
    """The products, each once, without the row that lets a pipe be left out."""
    products = sorted(dict.fromkeys(size for size in costs if size.diameter), key=_by_bore)
    if not 1 <= len(products) <= MAX_PRODUCTS:
        raise InputError(f"the costs must list from 1 to {MAX_PRODUCTS} diameters other than 0")
    if len({replace(product, unit_cost=0.0) for product in products}) < len(products):
        raise InputError("the costs give a diameter two prices")
    for product in products:
        if product.roughness is None:
            continue
        if system.is_hazen_williams and product.roughness < LEAST_C_FACTOR:
            message = f"roughness: found {product.roughness:g}, expected a Hazen-Williams C factor"
            raise refuse(product.origin, message)
        if not system.is_hazen_williams and product.roughness > 5 * LEAST_C_FACTOR:
            message = f"roughness: found {product.roughness:g}, expected a Darcy-Weisbach height"
            raise refuse(product.origin, message)
    return products


def lacking_a_class(costs: Sequence[PipeSize]) -> list[PipeSize]:
    """The products without a pressure class, if others have one. A lining has none of its own."""
    products = [size for size in costs if size.diameter and size.action != "line"]
    unrated = [product for product in products if not product.max_pressure_head]
    return unrated if len(unrated) < len(products) else []


def refuse_blank_classes(costs: Sequence[PipeSize]) -> None:
    """Taken to bear any pressure, such a product would be laid where the pressure is highest."""
    if unrated := lacking_a_class(costs):
        raise refuse(
            unrated[0].origin,
            f"max_pressure_head is blank for {quoted(unrated[0].label)}, expected its pressure"
            " class, since other products have one",
        )


def _by_bore(product: PipeSize) -> tuple[float, float]:
    return product.bore, product.unit_cost


def placeholders(system: PipeSystem, links: Indices, products: Sequence[PipeSize]) -> Flags:
    """Which of these pipes the file gives a token diameter, to be replaced by a real one."""
    return np.asarray(system.diameter[links] < PLACEHOLDER * products[0].bore)


def reopened(system: PipeSystem, links: Indices, asked: Requirements) -> Flags:
    """Which of these pipes are closed in the file only because they are not built yet."""
    return system.closed[links] & _may_omit(system, links, asked)


def _may_omit(system: PipeSystem, links: Indices, asked: Requirements) -> Flags:
    """If the costs say so, or if it is a placeholder that is closed: a route, and no pipe yet.

    EPANET cannot close a check valve, and a control would open a closed pipe again.
    """
    is_route = system.closed[links] & placeholders(
        system, links, checked_catalogue(system, asked.costs)
    )
    offered = any(size.diameter == 0 for size in asked.costs)
    return np.asarray(
        (offered | is_route) & ~system.controlled[links] & ~system.has_check_valve[links]
    )


def no_options(system: PipeSystem) -> PipeOptions:
    """For a problem in which no pipe is sized."""
    none, no_pipes = np.zeros((0, 1)), np.zeros(0, np.intp)
    return PipeOptions(
        measures=(Measure("keep"),),
        measure=none.astype(np.intp),
        cost=none,
        bore=none,
        count=no_pipes,
        leader=no_pipes,
        present_diameter=none[:, 0],
        present_roughness=none[:, 0],
        hairline=HAIRLINE * SERVICE_PIPE[system.units.length],
    )


def pipe_options(
    system: PipeSystem, sized: Indices, asked: Requirements, idle: Flags | None = None
) -> PipeOptions:
    """`idle` marks the sized pipes that stay shut in today's run."""
    if not asked.is_textbook:
        refuse_blank_classes(asked.costs)
    products = aged_products(checked_catalogue(system, asked.costs), asked)
    hairline = HAIRLINE * products[0].bore
    absent = placeholders(system, sized, products) | reopened(system, sized, asked)
    in_ground = ~absent & asked.existing
    measures = all_measures(products, asked.existing)
    allowed = np.column_stack([_suits(system, sized, in_ground, asked, m) for m in measures])
    for pipe in np.flatnonzero(~allowed.any(axis=1))[:1]:
        name = system.link_ids[sized[pipe]]
        advice = "" if asked.existing else "; other jobs are for a network that exists"
        raise InputError(f"the costs have no price of a new pipe, for pipe {name}{advice}")
    bore = np.column_stack([equivalent_bore(system, sized, m, hairline) for m in measures])
    allowed &= _large_enough(system, sized, asked, measures, allowed)
    if not asked.is_textbook:
        is_standby = system.closed[sized] & ~system.controlled[sized] if idle is None else idle
        is_kept = ~absent & (asked.existing | is_standby)
        allowed &= _keeps_capacity(np.where(is_kept, system.diameter[sized], 0.0), bore, allowed)
    factor, leader = _apply_rules(system, sized, asked.pipe_rules, measures, allowed)

    used = allowed.any(axis=0)
    measures = [measures[at] for at in np.flatnonzero(used).tolist()]
    unit_costs = np.array([product.unit_cost if product else 0.0 for _, product in measures])
    cost = np.outer(system.length[sized] * factor, unit_costs)
    bore = bore[:, used]
    ascending = np.lexsort((cost, bore), axis=1)[leader]
    columns, count = packed(np.take_along_axis(allowed[:, used], ascending, axis=1), ascending)
    return PipeOptions(
        measures=tuple(measures),
        measure=columns,
        cost=np.take_along_axis(cost, columns, axis=1),
        bore=np.take_along_axis(bore, columns, axis=1),
        count=count,
        leader=leader,
        present_diameter=system.diameter[sized],
        present_roughness=system.roughness[sized],
        hairline=hairline,
        surge=surge_allowance(system, asked),
    )


def surge_allowance(system: PipeSystem, asked: Requirements) -> float:
    surge = asked.quantities(system.units, system.specific_gravity).get("surge", 0.0)
    if surge < 0:
        raise InputError(f"surge: found {asked.surge}, expected 0 or above")
    return surge


def _large_enough(
    system: PipeSystem,
    sized: Indices,
    asked: Requirements,
    measures: Sequence[Measure],
    allowed: Flags,
) -> Flags:
    """[pipe, measure]. The least size bounds what is laid; a pipe may be kept or lined."""
    least = least_sizes(system, asked)[sized]
    is_laid = np.array([action in ("new", "replace", "twin") for action, _ in measures])
    fits = np.array(list(map(laid_bore, measures))) >= NOMINAL * least[:, None]
    could, can = ((allowed & is_laid & each).any(axis=1) for each in (True, fits))
    for pipe in np.flatnonzero(could & ~can)[:1]:
        raise InputError(
            f"the costs have no product with a bore of {least[pipe]:.4g} {system.units.diameter},"
            f" the least size for pipe {system.link_ids[sized[pipe]]}"
        )
    return np.asarray(fits | ~is_laid)


def _keeps_capacity(least: Floats, bore: Floats, allowed: Flags) -> Flags:
    """[pipe, measure]. Nothing in the ground gives way to less capacity. Nor does a pipe that
    stays shut, such as a standby main, whose size no case would decide."""
    largest = np.where(allowed, bore, 0.0).max(axis=1)
    return np.asarray(bore >= SAME_BORE * np.minimum(least, largest)[:, None])


def all_measures(products: Sequence[PipeSize], existing: bool) -> list[Measure]:
    """The price of a new pipe serves for replacing and twinning, unless these have their own."""
    measures = [Measure("omit"), Measure("keep")]
    has_own_prices = any(product.action in ("replace", "twin") for product in products)
    for product in products:
        actions: tuple[Action, ...] = ("new", "replace", "twin", "line")
        for action in actions:
            any_job = product.action is None or (product.action == "new" and not has_own_prices)
            if action == product.action or (any_job and action != "line"):
                measures.append(Measure(action, product))
    return [m for m in measures if existing or m.action in ("omit", "new")]


def _suits(
    system: PipeSystem, sized: Indices, in_ground: Flags, asked: Requirements, measure: Measure
) -> Flags:
    """By pipe, whether this can be done to it."""
    action, product = measure
    if action == "omit":
        return ~in_ground & _may_omit(system, sized, asked)
    if action == "new":
        return ~in_ground
    if product is None:
        return in_ground
    in_service = in_ground & (~system.closed[sized] | system.controlled[sized])
    if action == "line":
        return in_service & (np.abs(system.diameter[sized] / product.diameter - 1) <= LINING_FIT)
    return in_service


def _apply_rules(
    system: PipeSystem,
    sized: Indices,
    rules: Sequence[PipeRule],
    measures: Sequence[Measure],
    allowed: Flags,
) -> tuple[Floats, Indices]:
    """Strike out of `allowed` what the rules forbid; return price factors and groups' leaders."""
    factor, leader = np.ones(sized.size), np.arange(sized.size)
    number = {link: pipe for pipe, link in enumerate(sized.tolist())}
    materials = {p.material.casefold() for _, p in measures if p and p.material}
    groups: dict[str, list[int]] = {}
    for rule in rules:
        for material in rule.materials:
            if material.casefold() not in materials:
                known = ", ".join(sorted(materials))
                fault = f"expected one of {known}" if known else "but the costs name no material"
                raise refuse(rule.origin, f"materials: found {quoted(material)}, {fault}")
        if (pipe := number.get(system.link_numbers[rule.pipe])) is None:
            continue
        factor[pipe] = rule.price_factor
        allowed[pipe] &= [permits(rule, measure) for measure in measures]
        if not allowed[pipe].any():
            bounds = ("min_diameter", "max_diameter", "materials")
            columns = ", ".join(name for name in bounds if getattr(rule, name) not in (None, ()))
            message = f"{columns}: no product of the costs suits the rule for pipe {rule.pipe}"
            raise refuse(rule.origin, message)
        if rule.group:
            groups.setdefault(rule.group, []).append(pipe)
            allowed[groups[rule.group]] = allowed[groups[rule.group]].all(axis=0)
            leader[pipe] = groups[rule.group][0]
            if not allowed[pipe].any():
                message = f"group: no product suits all the pipes of {quoted(rule.group)}"
                raise refuse(rule.origin, message)
    return factor, leader


def permits(rule: PipeRule, measure: Measure) -> bool:
    """A rule bounds what is laid; a pipe in the ground may stay whatever its size."""
    action, product = measure
    if product is None:
        return action == "keep" or not rule.min_diameter
    materials = [material.casefold() for material in rule.materials]
    return (
        product.diameter >= (rule.min_diameter or 0.0)
        and (rule.max_diameter is None or product.diameter <= rule.max_diameter)
        and (not materials or (product.material or "").casefold() in materials)
    )


def equivalent_bore(
    system: PipeSystem, sized: Indices, measure: Measure, hairline: float
) -> Floats:
    """The single pipe, of the present roughness, that loses as much head at 1 m/s."""
    present = system.diameter[sized]
    if measure.product is None:
        return present if measure.action == "keep" else np.full(sized.size, hairline)
    bore = np.full(sized.size, laid_bore(measure)) if laid_bore(measure) else present
    if roughness := measure.product.roughness:
        flow = system.flow_at(1.0, bore)
        as_present = head_loss(system.law, system.units, 1.0, bore, system.roughness[sized], flow)
        as_laid = head_loss(system.law, system.units, 1.0, bore, roughness, flow)
        bore = bore * (as_present / as_laid) ** (1 / DIAMETER_EXPONENT)
    if measure.action == "twin":
        capacity = bore**CAPACITY_EXPONENT + present**CAPACITY_EXPONENT
        return np.asarray(capacity ** (1 / CAPACITY_EXPONENT))
    return bore

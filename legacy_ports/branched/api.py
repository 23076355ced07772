"""`branched`: arguments in, result out."""

import math
from collections.abc import Sequence
from typing import Any

from cardio.epanet.engine import Engine
from cardio.files import FilePath
from cardio.sizing import PipeSize
from cardio.sizing.columns import check_range
from cardio.tables import TableSource
from legacy_ports.branched.diagnosis import ceiling, shortfall
from legacy_ports.branched.lift import LiftTerms, lift_of
from legacy_ports.branched.optimum import layout_of, optimum
from legacy_ports.branched.problem import branched_problem
from legacy_ports.branched.result import BranchedResult, result_of
from legacy_ports.branched.scheme import scheme_of
from legacy_ports.common.clock import Clock
from legacy_ports.common.signals import stop_requested
from legacy_ports.sizing.audit import audit_layout
from legacy_ports.sizing.forecast import grown
from legacy_ports.sizing.inputs import NetworkSource, kinds_of, read_inputs, takes_study
from legacy_ports.sizing.requirements import Requirements

DEFAULT_TIME_LIMIT = 60.0  # seconds
REQUIREMENTS = (
    *("costs", "growth", "min_pressure", "demand_nodes_only", "pressures", "max_velocity"),
    *("max_pressure", "min_velocity", "max_gradient", "min_diameter", "surge"),
    *("local_growth", "ageing", "local_ageing", "project", "client", "currency"),
    *("criteria", "energy_price", "years", "interest"),
)
_KINDS = kinds_of(Requirements, names=REQUIREMENTS) | kinds_of(LiftTerms)
# m or ft of head in hand. EPANET stops short of exact heads, so a design that has none may fail.
RESERVES = (0.0, 1e-5, 1e-4, 1e-3, 1e-2)


@takes_study("branched", _KINDS)
def branched(
    network: NetworkSource | None = None,
    costs: TableSource | Sequence[PipeSize] | None = None,
    *,
    study: FilePath | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    **options: Any,
) -> BranchedResult:
    """Choose a tree's split pipes, their classes, and its pump head or tank height, at least cost.

    This is the linear program of Kinney (1975), with the head at the source as one more variable,
    and with classes that follow that head. Heads and lengths are in the network's m or ft.

    Parameters
    ----------
    network : path, InpFile or WNTR model
        An EPANET network with no loop or valve, one reservoir or tank, and at most one pump.
    costs : table, or sequence of PipeSize
        The catalogue. A product's `max_pressure_head` must bear the static pressure.
    study : path, optional
        A TOML file that gives any argument that is not given here. Its outputs are not written.
    time_limit : float
        Seconds, after which the search ends as soon as it has a design.
    **options
        Any field of `LiftTerms`; and of `legacy_ports.design.Requirements`, the limits of normal
        service, `criteria`, growth, ageing, the terms of energy and the project's names. A
        greatest pressure is on the static pressure.

    Returns
    -------
    BranchedResult
        The design, and EPANET's audit of it.

    Raises
    ------
    InputError
        If the network is no such tree, or an argument is out of range or could change nothing.
    NoSolution
        If no design keeps the limits; the message names the junction or the pipe.

    Examples
    --------
    >>> from cardio.sizing import read_costs
    >>> costs = read_costs("fixtures/branched/catalogue.csv")
    >>> scheme = branched(
    ...     "fixtures/branched/villages.inp", costs, min_pressure=10, demand_nodes_only=True,
    ...     energy_price=0.15, pump_cost=900,
    ... )
    >>> round(scheme.lift, 1), scheme.proven_optimal
    (63.4, True)
    """
    check_range("", "time_limit", time_limit, (0.0, math.inf))
    file, options = read_inputs(network, _KINDS, {"costs": costs, **options})
    terms = LiftTerms(**{name: options[name] for name in options if name not in REQUIREMENTS})
    asked = Requirements(**{name: options[name] for name in options if name in REQUIREMENTS})
    with Engine(grown(file, asked), with_solver=False) as engine:
        scheme = scheme_of(engine.description, file.name)
    problem = branched_problem(file, asked, scheme, lift_of(scheme, terms, asked))

    highest, clock, best = ceiling(problem), Clock(time_limit, stop_requested), None
    for reserve in RESERVES:
        if (found := optimum(problem, highest.lift, clock, reserve)) is None:
            break
        layout, height = layout_of(problem, found, reserve)
        best = found, layout, height, (audited := audit_layout(problem.sizing, layout))
        if not audited.shortfall:
            break
    if best is None:
        raise shortfall(problem, highest)
    return result_of(problem, terms, highest, *best)

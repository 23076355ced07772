"""Auditing an EPANET network: arguments in, result out."""

from typing import Any

from cardio.files import FilePath
from legacy_ports.audit.examination import examine
from legacy_ports.audit.studies import check_fire_pressure, with_studies
from legacy_ports.audit.summary import result_of
from legacy_ports.results import Design
from legacy_ports.sizing.declared import FLAG, Kind
from legacy_ports.sizing.inputs import NetworkSource, kinds_of, network_of, read_inputs, takes_study
from legacy_ports.sizing.requirements import DEFAULT_CRITERIA, EMERGENCY_PRESSURE, Requirements

_AGAINST = Kind("FILE", "str", str, is_file=lambda _: True)


@takes_study("audit", kinds_of(Requirements) | {"against": _AGAINST, "fire_capacity": FLAG})
def audit(
    network: NetworkSource | None = None,
    *,
    against: NetworkSource | None = None,
    study: FilePath | None = None,
    fire_capacity: bool = False,
    **requirements: Any,
) -> Design:
    """Set an EPANET network against the limits, cases and criteria of `design`.

    Parameters
    ----------
    network : path, InpFile or WNTR model
        An EPANET network. In its place, give the tables `nodes` and `links`.
    against : path or InpFile, optional
        The network before the works. With `costs`, the difference is priced as a works list.
    study : path, optional
        A TOML file that gives any argument that is not given here.
    fire_capacity : bool, optional
        Also find the flow that each junction can give at `fire_pressure`: the `hydrants`.
    **requirements
        Any field of `Requirements`. With no limit on pressure, customers need the fire pressure.

    Returns
    -------
    Design
        With its `deficiencies`, worst first. It is returned even if there are some.

    Raises
    ------
    InputError
        If a network, a table or an argument is unsound.
    NoSolution
        If EPANET cannot solve the network.

    Examples
    --------
    >>> result = audit("fixtures/design/town.inp", min_pressure=40)
    >>> result.audit.feasible, result.deficiencies[0].limit
    (False, 'least pressure')
    """
    network, requirements = read_inputs(network, kinds_of(Requirements), requirements)
    standard = Requirements.standard_of(requirements.get("criteria", DEFAULT_CRITERIA))
    limits = {**(standard.limits if standard else {}), **requirements}
    fire_pressure = limits.get("fire_pressure")
    if fire_pressure is not None:
        check_fire_pressure(network, fire_pressure)
    if limits.get("min_pressure") is None and not limits.get("pressures"):
        least = EMERGENCY_PRESSURE if fire_pressure is None else fire_pressure
        requirements |= {"min_pressure": least, "demand_nodes_only": True}
    if fire_capacity and not (limits.get("fire_flows") or "fire_everywhere" in limits):
        requirements.pop("fire_pressure", None)
    asked = Requirements(**requirements)
    examined = examine(network, asked, None if against is None else network_of(against))
    return with_studies(result_of(examined), examined.audited, fire_capacity, fire_pressure)

"""What an audit finds: deficiencies, how the plant works, and what the network has in hand."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True, kw_only=True)
class Deficiency:
    """One limit that is broken at one place, at its worst.

    Attributes
    ----------
    id : str
        Of the node or link; "" for the network as a whole.
    place : {"node", "link", "network"}
    limit : str
        Such as "least pressure", "velocity" or "tank empty".
    case : str
    hour : float
        From the start of the run.
    value, required, margin : float or None
        What is found, what the limit allows, and the difference, which is negative. An EPANET
        warning has none, nor has a node that is "cut off".
    unit : str
        Of those three. A pressure is a head, in m or ft.
    is_pressure : bool
    text : str
        All that in words.
    """

    id: str
    place: Literal["node", "link", "network"]
    limit: str
    case: str
    hour: float
    value: float | None = None
    required: float | None = None
    margin: float | None = None
    unit: str = ""
    is_pressure: bool = False
    text: str


@dataclass(frozen=True, slots=True, kw_only=True)
class PumpDuty:
    """How a pump works in the first case. It has no duty point if it never runs.

    Attributes
    ----------
    id : str
    flow, head : float or None
        The duty point: their means while it runs.
    least_flow, greatest_flow : float or None
    rated_flow : float or None
        Where its efficiency curve peaks, or else the middle point of its head curve.
    efficiency : float or None
        At the duty point, in percent.
    hours, energy : float
        Of running, and kWh, in a mean day. A steady state is taken to last all day.
    starts : float or None
        In a mean day; None unless the network was run over time.
    most_starts : int or None
        In any one day.
    curve : tuple of (flow, head)
        At full speed; empty for a pump of constant power.
    """

    id: str
    flow: float | None = None
    head: float | None = None
    least_flow: float | None = None
    greatest_flow: float | None = None
    rated_flow: float | None = None
    efficiency: float | None = None
    hours: float = 0.0
    energy: float = 0.0
    starts: float | None = None
    most_starts: int | None = None
    curve: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, slots=True)
class Headroom:
    """The limits hold with the demands up by `growth` (0.25 is 25%), and fail at 1% more.

    `limited_by` is the deficiency that then appears; None if none was found.
    """

    growth: float
    limited_by: Deficiency | None


@dataclass(frozen=True, slots=True)
class WaterAge:
    """The age in hours of the water that customers draw, in the last quarter of a run of `days`.

    `mean` is weighted by demand, and `greatest` is at `node`. Unless it `is_settled`, the oldest
    water may still be ageing, and its age is a lower bound. `by_node` has each junction's greatest.
    """

    mean: float
    greatest: float
    node: str
    days: float
    is_settled: bool
    by_node: dict[str, float]


@dataclass(frozen=True, slots=True)
class Hydrant:
    """The greatest flow that a junction can give beside the peak demand, and the junction that is
    then down to the fire pressure. Both are None if no flow brings any junction so low."""

    id: str
    available_flow: float | None
    limited_by: str | None


@dataclass(frozen=True, slots=True)
class Outage:
    """The loss of a link leaves so many `junctions` cut off or below the outage pressure.

    Their demand at the peak is `demand_short`, which is `share` of the whole, and of which
    `demand_cut_off` has no way to a source.
    """

    id: str
    kind: Literal["pipe", "pump"]
    demand_short: float
    share: float
    demand_cut_off: float
    junctions: int

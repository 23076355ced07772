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
        warning has none.
    unit : str
        Of those three. A pressure is a head, in m or ft.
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
    text: str

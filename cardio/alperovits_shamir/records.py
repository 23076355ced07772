"""A design problem for the linear programming gradient method of Alperovits & Shamir (1977).

Flows are in the problem's flow unit, which also settles whether lengths and heads are in metres or
in feet. A tuple marked "by loading" holds one value for each loading, or one for them all.
"""

from dataclasses import dataclass, field
from typing import Literal

from cardio.cards.checked import CheckedRecord, Id

DummyValves = Literal["none", "loops", "all"]


@dataclass(frozen=True, slots=True)
class Node:
    """A node of known demand.

    Parameters
    ----------
    id : int
        Its number, which no other node or source has.
    elevation : float
        Ground level, m or ft.
    demand : tuple of float, default 0
        By loading, in the problem's flow unit.
    min_pressure : tuple of float, default 0
        Least pressure head by loading, m or ft (equation 4).
    max_pressure : float, optional
        Greatest pressure head, m or ft.
    """

    id: Id
    elevation: float
    demand: tuple[float, ...] = (0.0,)
    min_pressure: tuple[float, ...] = (0.0,)
    max_pressure: float | None = None


@dataclass(frozen=True, slots=True)
class Source:
    """A node of known head: a well, a supply main or a reservoir.

    Parameters
    ----------
    id : int
        Its number, which no other node or source has.
    head : tuple of float
        Water level by loading, m or ft.
    supply : tuple of float, optional
        The flow that it gives by loading, negative if it fills. By default the search chooses.
    raise_cost : float, optional
        The cost of raising it by 1 m or ft, which makes its elevation a variable (equation 21).
    max_raise : float, optional
        The most by which it may be raised, m or ft.
    """

    id: Id
    head: tuple[float, ...]
    supply: tuple[float, ...] = ()
    raise_cost: float | None = None
    max_raise: float | None = None


@dataclass(frozen=True, slots=True)
class PipeClass:
    """A price list, as in Table 1b.

    Parameters
    ----------
    id : int
        The number by which sections name it.
    diameters : tuple of float
        Ascending, in the problem's diameter unit.
    costs : tuple of float
        The cost of 1 m or ft of each.
    max_pressure : float, optional
        The pressure head that a new pipe bears, m or ft. It is held at both ends of the pipe, in
        every loading and at rest.
    """

    id: int
    diameters: tuple[float, ...]
    costs: tuple[float, ...]
    max_pressure: float | None = None


@dataclass(frozen=True, slots=True)
class Section:
    """A link, to be made of segments of one or more sizes (equation 1).

    Parameters
    ----------
    id : int
        Its number, from 1.
    start, end : int
        The nodes or sources that a positive flow leaves and reaches.
    length : float
        In m or ft.
    roughness : float, default 130
        Hazen-Williams C.
    pipe_class : int, default 1
        The class whose prices apply.
    min_diameter, max_diameter : float, optional
        The range of sizes allowed, in the problem's diameter unit.
    existing_diameter : float, optional
        The size of a pipe that is already there and costs nothing.
    flow : tuple of float, optional
        The starting flow by loading, in every section or in none.
    """

    id: int
    start: Id
    end: Id
    length: float
    roughness: float = 130.0
    pipe_class: int = 1
    min_diameter: float | None = None
    max_diameter: float | None = None
    existing_diameter: float | None = None
    flow: tuple[float, ...] = ()

    def allows(self, diameter: float) -> bool:
        """Whether a new pipe of this size is within the section's range.

        Parameters
        ----------
        diameter : float
            In the problem's diameter unit.

        Returns
        -------
        bool
            True also if the section has no range.
        """
        return (self.min_diameter or 0) <= diameter <= (self.max_diameter or diameter)


@dataclass(frozen=True, slots=True)
class Pump:
    """A pump at the start of a section, lifting towards its end (equations 17 to 20).

    Parameters
    ----------
    section : int
        The section in which it stands.
    powers, prices : tuple of float, optional
        Figure 4: the capital cost of one metric horsepower at each of these horsepowers, with
        straight lines between them. A single price needs no power.
    initial_price : float, optional
        The price that the first LP assumes; by default the lowest.
    operating_cost : tuple of float, default 0
        By loading, the present value of running one horsepower.
    efficiency : float, default 0.75
        Water power over shaft power.
    max_power : float, optional
        The greatest horsepower.
    max_head : float, optional
        The greatest head, m or ft; an existing pump needs one.
    existing : bool, default False
        Whether it is already there and has no capital cost.
    """

    section: int
    powers: tuple[float, ...] = ()
    prices: tuple[float, ...] = ()
    initial_price: float | None = None
    operating_cost: tuple[float, ...] = (0.0,)
    efficiency: float = 0.75
    max_power: float | None = None
    max_head: float | None = None
    existing: bool = False


@dataclass(frozen=True, slots=True)
class Valve:
    """A throttling valve at the end of a section, set anew for each loading.

    Parameters
    ----------
    section : int
        The section in which it stands.
    max_loss : float, optional
        The greatest head that it may take, m or ft.
    """

    section: int
    max_loss: float | None = None


@dataclass(frozen=True, slots=True)
class PipeString:
    """A loop, or a path from a source, as in Table 3.

    Parameters
    ----------
    start, end : int
        A source and the node or source that the path reaches; for a loop, one of its nodes twice.
    sections : tuple of int
        The sections passed; negative if walked from end to start.
    loading : int, optional
        The one loading that it serves, counted from 1; by default all.
    """

    start: Id
    end: Id
    sections: tuple[int, ...]
    loading: int | None = None


@dataclass(frozen=True, slots=True)
class StepRules:
    """What steers the searches of 1977 and 1979; the defaults are the paper's Table 1a.

    Parameters
    ----------
    min_gradient, max_gradient : float, default 0.0005 and 0.05
        The range of loss per length that gives the first lists of sizes (Appendix 1).
    step : float, optional
        The first change of flow, in the problem's flow unit; by default 5 m³/h.
    min_step : float, optional
        The step at which the search ends; by default a fifth of the first.
    dead_band : float, default 0.2
        The share of the first step below which a loop's change is not made.
    max_iterations : int, default 50
        The most flow iterations.
    dummy_valves : {"all", "loops", "none"}, default "all"
        The equations that have dummy valves.
    dummy_cost : float, optional
        The penalty on 1 m or ft of dummy head; by default 100 times the dearest design.
    """

    min_gradient: float = 0.0005
    max_gradient: float = 0.05
    step: float | None = None
    min_step: float | None = None
    dead_band: float = 0.2
    max_iterations: int = 50
    dummy_valves: DummyValves = "all"
    dummy_cost: float | None = None


@dataclass(frozen=True, slots=True)
class LpgProblem(CheckedRecord):
    """A network to design by the linear programming gradient method.

    Parameters
    ----------
    nodes, sources, sections : tuple of Node, Source, Section
        The network, which must be connected.
    classes : tuple of PipeClass, optional
        The price lists of the new pipes.
    pumps, valves : tuple of Pump, Valve, optional
        At most one of each in a section.
    paths : tuple of PipeString, optional
        The paths of the constraints; the graph supplies those that are left out.
    rules : StepRules, optional
        For the searches of 1977 and 1979.
    loadings : int, default 1
        How many there are. A tuple "by loading" has one value for each, or one for all.
    flow_unit : str, default "CMH"
        EPANET's name of it. US flow units put lengths and heads in ft, the others in m.
    diameter_unit : {"in", "mm"}, default "in"
        The unit of every diameter.
    loss_constant, diameter_exponent : float, optional
        Equation 3: loss per length is loss_constant (Q/C)^1.852 / D^diameter_exponent, for m and
        m³/s whatever the problem's units. The defaults are EPANET's.
    title : str, optional
        The heading of the listing.
    """

    nodes: tuple[Node, ...]
    sources: tuple[Source, ...]
    sections: tuple[Section, ...]
    classes: tuple[PipeClass, ...] = ()
    pumps: tuple[Pump, ...] = ()
    valves: tuple[Valve, ...] = ()
    paths: tuple[PipeString, ...] = ()
    rules: StepRules = field(default_factory=StepRules)
    loadings: int = 1
    flow_unit: str = "CMH"
    diameter_unit: Literal["in", "mm"] = "in"
    loss_constant: float | None = None
    diameter_exponent: float = 4.871
    title: str = ""

    def by_loading(self, values: tuple[float, ...]) -> tuple[float, ...]:
        """One value for each loading, from a tuple that may hold one for them all.

        Parameters
        ----------
        values : tuple of float
            A field of one of the problem's records.

        Returns
        -------
        tuple of float
            As many values as there are loadings.
        """
        return values * self.loadings if len(values) == 1 else values

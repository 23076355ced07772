"""Program LEOANS: the LP's lengths laid along each lateral, with tapers and the grade line."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from cardio.errors import InputError
from cardio.kinney import Lengths, Plan, System
from cardio.kinney.plan import PlanLateral, PlanReach
from cardio.network import Network
from legacy_ports.hydraulics import Audit
from legacy_ports.kinney.economics import Pumping, pumping
from legacy_ports.kinney.entry import SubEntry, entry_fittings
from legacy_ports.kinney.outfil import outfil
from legacy_ports.kinney.pipes import Earthwork, earthwork
from legacy_ports.kinney.profile import Piece, Pipes, Profile, lay_main, lay_sub
from legacy_ports.kinney.pump_off import with_pump_off
from legacy_ports.kinney.scobey import ScobeyFriction
from legacy_ports.kinney.tree import describe
from legacy_ports.kinney.verdict import verdict

EntryLoss = Literal["flat", "computed"]

FRICTION_WITHOUT_DECK = ScobeyFriction(small=0.345, big=0.370)  # the 1975 LEOANS knew no others
HALF_DIGIT = 0.005  # ft: FTANS holds lengths to two places


@dataclass(frozen=True, eq=False)
class LeoansResult:
    """The final design.

    Attributes
    ----------
    plan : Plan
        ANS, as given.
    laterals : tuple of Profile
        The stations, tapers, pipes and grade line of each lateral, in feet and inches.
    total_cost : float
        Of the pipe, in dollars.
    entry_loss : {"flat", "computed"}
        The rule that the grade line follows.
    earthwork : Earthwork or None
        In cubic yards; None without the system deck.
    pumping : Pumping or None
        The cost of pumping in Eq. 18; None for a gravity system, or without the deck and its y.
    next_system : System or None
        OUTFIL; None without the system deck.
    network : Network
        The design, with a node for each station and taper.
    pump_off_network : Network or None
        The same with the pump off; None unless the main rises to a tank.
    audit : Audit
        The heads in both, solved afresh, and the head classes.
    warnings : tuple of str
        Those of the audit's solver.
    """

    plan: Plan
    laterals: tuple[Profile, ...]
    total_cost: float
    entry_loss: EntryLoss
    earthwork: Earthwork | None
    pumping: Pumping | None
    next_system: System | None
    network: Network
    pump_off_network: Network | None
    audit: Audit
    warnings: tuple[str, ...]

    @property
    def tank_level(self) -> float | None:
        """None for a gravity system."""
        return self.plan.tank_level


def leoans(
    plan: Plan, lengths: Lengths, *, system: System | None = None, entry_loss: EntryLoss = "flat"
) -> LeoansResult:
    """Lay the pipes of the LP, the larger of a reach first, and follow the grade line.

    Program LEOANS of Kinney (1975), pages 86 to 97.

    Parameters
    ----------
    plan : Plan
        ANS, from `lakmlp`.
    lengths : Lengths
        FTANS, from `lpftn`. Its total is copied, and not checked against any prices.
    system : System, optional
        The deck, for what ANS lacks: Scobey's coefficients (otherwise 0.345 and 0.370), each sub's
        own entry loss and the cover.
    entry_loss : {"flat", "computed"}
        At the entry of a sub, "flat" loses what the LP allowed, as the published reports do, and
        "computed" what its tee, valve and taper lose, as the listing does.

    Returns
    -------
    LeoansResult

    Raises
    ------
    InputError
        If `plan`, `lengths` and `system` do not come from one run.

    Examples
    --------
    >>> from cardio.kinney import read_lengths, read_plan
    >>> run = "fixtures/kinney/reference/type1_levels2"
    >>> report = leoans(read_plan(f"{run}/ANS"), read_lengths(f"{run}/FTANS"))
    >>> report.audit.feasible
    True
    """
    if entry_loss not in ("flat", "computed"):
        raise ValueError(f"entry_loss must be 'flat' or 'computed', not {entry_loss!r}")
    friction = FRICTION_WITHOUT_DECK
    if system:
        _require_match(plan, system)
        friction = ScobeyFriction(system.small_pipe_coefficient, system.big_pipe_coefficient)
    pipes = _pipes(plan, lengths)
    laterals = [lay_main(plan, pipes[0], friction, junction_needs=False)]
    supplies = dict(_supplies(with_pump_off(plan, laterals[0], friction) or laterals[0], plan.tank))
    allowed = allowances(plan, system)
    for index, sub in enumerate(plan.laterals[1:], 1):
        head, arriving = supplies[index]
        if entry_loss == "flat":
            entry = SubEntry(head, max(allowed[index], 0.0), arriving)
        else:
            parts = entry_fittings(sub, pipes[index])
            entry = SubEntry(head, arriving + parts.loss, arriving, parts)
        laterals.append(lay_sub(sub, pipes[index], friction, entry, junction_needs=False))
        supplies.update(_supplies(laterals[-1], None))

    judged = verdict(plan, laterals, friction, system.total_flow if system else None)
    friction_loss = sum(pipe.loss for each in laterals for pipe in each.segments)
    all_pipes = (piece for each in laterals for piece in each.pipes)
    return LeoansResult(
        plan=plan,
        laterals=tuple(laterals),
        total_cost=lengths.total_cost,
        entry_loss=entry_loss,
        earthwork=earthwork(all_pipes, system.cover) if system else None,
        pumping=pumping(system, friction_loss) if system else None,
        next_system=outfil(system, plan, laterals, pipes) if system else None,
        network=judged.network,
        pump_off_network=judged.pump_off_network,
        audit=judged.audit,
        warnings=judged.audit.warnings,
    )


def _require_match(plan: Plan, system: System) -> None:
    planned = [[station.sub for station in each.stations] for each in plan.laterals]
    punched = [[station.sub for station in each.stations] for each in system.laterals]
    if planned != punched or plan.system_type != system.system_type:
        raise InputError("ANS was not made from this system deck: their laterals or types differ")


def _pipes(plan: Plan, lengths: Lengths) -> list[Pipes]:
    columns = plan.column_names()
    if unknown := lengths.feet.keys() - {name for names in columns for name in names}:
        raise InputError(f"FTANS was not made from this ANS, which has no column {min(unknown)}")
    names = iter(columns)

    def pieces(lateral: PlanLateral, i: int, reach: PlanReach) -> list[Piece]:
        feet = [lengths.feet.get(name, 0.0) for name in next(names)]
        if abs(sum(feet) - reach.length) > HALF_DIGIT * len(feet) + 1e-9 * reach.length:
            raise InputError(
                f"FTANS was not made from this ANS: it lays {sum(feet):.2f} ft in the reach of "
                f"{reach.length:.2f} ft from {describe(lateral.name, lateral.stations[i].station)}"
            )
        offered = sorted(zip(reach.choices, feet, strict=True), reverse=True)
        used = [Piece(*piece) for piece in offered if piece[1] >= HALF_DIGIT]
        *first, last = used or [Piece(*offered[0])]
        return [*first, Piece(last.diameter, max(reach.length - sum(p.length for p in first), 0))]

    return [
        [pieces(each, i, reach) if reach.length else [] for i, reach in enumerate(each.reaches)]
        for each in plan.laterals
    ]


def _supplies(lateral: Profile, tank: int | None) -> Iterator[tuple[int, tuple[float, float]]]:
    """For each sub, the head at its junction and the velocity head that is lost there.

    A sub that leaves at or before the `tank` loses no velocity head.
    """
    stations = lateral.stations
    for point in stations:
        if point.sub is not None:
            from_tank = tank is not None and point.distance <= stations[tank].distance
            yield point.sub, (point.grade_line, 0.0 if from_tank else point.velocity_head)


def allowances(plan: Plan, system: System | None) -> dict[int, float]:
    """What the LP allowed for each sub's own entry."""
    levels = plan.levels()
    totals, own = {0: 0.0}, {}
    for parent, lateral in enumerate(plan.laterals):
        for sub in (station.sub for station in lateral.stations if station.sub is not None):
            given = system.laterals[sub].total_entry_loss if system else 0.0
            totals[sub] = given or (levels[sub] - 1) * plan.tee_loss
            own[sub] = totals[sub] - totals[parent]
    return own

"""The links to first order about a solved instant, and one pipe's exact answer to a new size."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from cardio.epanet.engine import LinkKind, LinkState
from cardio.network.graph import Flags, Floats, Indices
from legacy_ports.sizing.run import States
from legacy_ports.sizing.system import PipeSystem

CREEP = 0.01  # m/s: a pipe's slope vanishes with its flow, so it is taken at no less than this
SLOPE_RANGE = (1e-5, 1e6)  # about the network's typical slope; more would spoil the matrices
LEAST_THROTTLING = 1e-3  # ft or m: a valve that loses less head is wide open
ONLY_WAY = 1e-7  # a pipe is the only way between its ends if the rest carries less than this share
GREATEST_CHANGE = 1e6  # ft or m of head
NEWTON_STEPS = 2
CURVE_SAMPLES = 40


@dataclass(frozen=True, eq=False)
class LinearLinks:
    """How each link answers a small change.

    Most links lose `slope` more head for each unit more of flow. The others ignore the heads
    across them: they are shut or hold their flow, or they hold the head at one of their ends.
    """

    slope: Floats
    conducts: Flags
    holds_start: Flags
    holds_end: Flags

    @property
    def conductance(self) -> Floats:
        """1 / slope, and a trace where a link does not conduct, so that no node is left adrift."""
        return np.where(self.conducts, 1 / self.slope, 1e-3 / self.slope.max())

    @property
    def holds_flow(self) -> Flags:
        return ~(self.conducts | self.holds_start | self.holds_end)


def linearised(
    system: PipeSystem, diameter: Floats, heads: Floats, flows: Floats, status: States
) -> LinearLinks:
    """Pipes follow their law, pumps their curves, and open valves h = k Q²."""
    flow, drop = np.abs(flows), np.abs(system.drops(heads))
    some_flow = np.maximum(flow, 1e-3 * (flow.mean() or 1.0))
    exponent = 2.0 * ~system.is_kind(LinkKind.PBV)
    for pump in system.described.pumps:
        exponent[pump.link] = _pump_exponent(pump.curve, flow[pump.link], drop[pump.link])
    slope = exponent * drop / some_flow
    pipes, bores = system.pipes, diameter[system.pipes]
    at_least_creeping = np.maximum(flow[pipes], system.flow_at(CREEP, bores))
    loss, slope[pipes] = system.head_loss(pipes, bores)(at_least_creeping)
    typical = loss @ at_least_creeping / (at_least_creeping @ at_least_creeping)

    regulating = (status == LinkState.ACTIVE) & (drop > LEAST_THROTTLING)
    holds_end = regulating & system.is_kind(LinkKind.PRV)
    holds_start = regulating & system.is_kind(LinkKind.PSV)
    holds_flow = (status == LinkState.CLOSED) | (regulating & system.is_kind(LinkKind.FCV))
    return LinearLinks(
        slope=np.clip(slope, SLOPE_RANGE[0] * typical, SLOPE_RANGE[1] * typical),
        conducts=~(holds_end | holds_start | holds_flow),
        holds_start=holds_start,
        holds_end=holds_end,
    )


def _pump_exponent(curve: tuple[tuple[float, float], ...], flow: float, head: float) -> float:
    """The share of its head that a pump loses for a share more of flow; 1 at constant power.

    By the affinity laws it depends on flow / √head alone, whatever the pump's speed.
    """
    if not curve:
        return 1.0
    return float(np.interp(flow / np.sqrt(max(head, 1e-9)), *_exponents_along(curve)))


@cache
def _exponents_along(curve: tuple[tuple[float, float], ...]) -> tuple[Floats, Floats]:
    """EPANET draws a power law through one point or three, and straight lines through others."""
    if len(curve) == 1:
        ((flow, head),) = curve
        curve = ((0.0, 4 / 3 * head), (flow, head), (2 * flow, 0.0))
    flows, heads = np.array(curve).T
    sampled = np.linspace(flows[0], flows[-1], CURVE_SAMPLES + 2)[1:-1]
    if len(curve) == 3 and flows[0] == 0:
        falls = heads[0] - heads[1:]
        power = np.log(falls[1] / falls[0]) / np.log(flows[2] / flows[1])
        along = heads[0] - falls[0] * (sampled / flows[1]) ** power
    else:
        along = np.interp(sampled, flows, heads)
    along = np.maximum(along, 1e-3 * heads.max())
    return sampled / np.sqrt(along), -np.gradient(along, sampled) * sampled / along


@dataclass(frozen=True, eq=False)
class Surroundings:
    """The rest of the network as each of some pipes sees it: linear, by Thévenin's theorem."""

    resistance: Floats  # across the pipe's ends, with the pipe in place
    elsewhere: Floats  # the share of a flow between its ends that goes by other ways
    is_open: Flags

    @classmethod
    def of(cls, across: Floats, conductance: Floats, is_open: Flags) -> "Surroundings":
        resistance = np.maximum(across, 1e-9 / conductance)
        elsewhere = 1 - resistance * conductance
        return cls(resistance, np.where(elsewhere > ONLY_WAY, elsewhere, 0.0), is_open)

    def resized(
        self, system: PipeSystem, links: Indices, bores: Floats, flow: Floats, drop: Floats
    ) -> tuple[Floats, Floats]:
        """Each pipe's flow, and the rise in its loss, were it alone to take one of `bores`.

        With r the resistance and e the share that goes elsewhere, r Q + e h(Q) is the same before
        and after. The rest of the network feels the change as a flow of -rise / r along the pipe.
        """
        r, e = self.resistance, self.elsewhere
        law = system.head_loss(links, bores)
        drive = (r * flow + e * drop) * self.is_open
        # Start from the root for h = k Q², with k taken at the greatest flow there could be.
        most = np.broadcast_to(np.abs(drive) / r + 1e-12, bores.shape)
        k = law(most)[0] / most**2
        new = 2 * drive / (r + np.sqrt(r**2 + 4 * e * k * np.abs(drive)))
        for _ in range(NEWTON_STEPS):
            loss, slope = law(new)
            step = (drive - r * new - e * loss) / (r + e * slope)
            new, loss = new + step, loss + slope * step
        return new, np.clip(loss - drop, -GREATEST_CHANGE, GREATEST_CHANGE) * self.is_open

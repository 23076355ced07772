"""What the engine finds: one steady solution, or a timeline of them.

Link states and warnings are worked out when they are first asked for. Both records stay valid
after the engine has changed or closed.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cardio.epanet.engine.description import Description
from cardio.epanet.engine.diagnosis import (
    EngineWarning,
    WarnedStep,
    WarningKind,
    link_states,
    step_warnings,
)
from cardio.network.graph import Floats

SECONDS_PER_HOUR = 3600


@dataclass(eq=False)
class SteadySolution:
    """The network at one instant. `Engine.demands` and `Engine.pump_power` give more of it.

    Attributes
    ----------
    heads, flows
        By node and by link. A closed link's flow is 0.
    states
        By link, a `LinkState`.
    balanced
        Whether the iteration converged. If not, heads and flows mean little.
    warnings
        Every warning of EPANET's.
    """

    heads: Floats
    flows: Floats
    _statuses: Floats = field(repr=False)
    _warned: WarnedStep | None = field(repr=False)
    _network: Description = field(repr=False)

    @property
    def balanced(self) -> bool:
        return self._warned is None or self._warned.convergence is not WarningKind.UNBALANCED

    @property
    def is_stable(self) -> bool:
        """Whether it converged without EPANET's having to freeze the links' states."""
        return self._warned is None or self._warned.convergence is None

    @cached_property
    def states(self) -> NDArray[np.int8]:
        return link_states(self._statuses, self.flows)

    @cached_property
    def warnings(self) -> tuple[EngineWarning, ...]:
        if self._warned is None:
            return ()
        state = (self.heads, self.flows, self._statuses)
        return tuple(step_warnings(self._network, self._warned, *state))

    @property
    def alarms(self) -> tuple[EngineWarning, ...]:
        """The warnings but for negative pressures, of which there may be thousands."""
        if self._warned is None:
            return ()
        return tuple(step_warnings(self._network, self._warned, None, self.flows, self._statuses))


@dataclass(eq=False)
class Timeline:
    """Every hydraulic step of a run. A step's solution holds until the next step's time.

    Attributes
    ----------
    times
        By step, in seconds. There are none if the first step could not be solved.
    heads, flows, states
        By [step, node], [step, link] and [step, link]; a state is a `LinkState`.
    tank_levels, pump_power
        By [step, tank] and, in kW, by [step, pump], in the order of the description's.
    energy
        What all pumps used from the first step to the last, in kWh; `pump_energy` is by pump.
    finished
        Whether the run reached its duration. "Unbalanced Stop", `stop`, `max_steps` or an error
        may end it sooner.
    error
        EPANET's message, if an error ended the run.
    balanced
        Whether every step converged.
    warnings
        Every warning of EPANET's at every step, in order of time.
    """

    times: NDArray[np.int64]
    heads: Floats
    flows: Floats
    pump_power: Floats
    finished: bool
    error: str | None
    _statuses: Floats = field(repr=False)
    _warned: Mapping[int, WarnedStep] = field(repr=False)
    _network: Description = field(repr=False)

    @property
    def balanced(self) -> bool:
        return all(step.convergence is not WarningKind.UNBALANCED for step in self._warned.values())

    @cached_property
    def states(self) -> NDArray[np.int8]:
        return link_states(self._statuses, self.flows)

    @cached_property
    def tank_levels(self) -> Floats:
        nodes = [tank.node for tank in self._network.tanks]
        return self.heads[:, nodes] - self._network.elevations[nodes]

    @property
    def pump_energy(self) -> Floats:
        hours = np.diff(self.times) / SECONDS_PER_HOUR
        return hours @ self.pump_power[:-1]

    @property
    def energy(self) -> float:
        return float(self.pump_energy.sum())

    @cached_property
    def warnings(self) -> tuple[EngineWarning, ...]:
        return self._warnings(self.heads)

    @property
    def alarms(self) -> tuple[EngineWarning, ...]:
        """The warnings but for negative pressures."""
        return self._warnings(None)

    def _warnings(self, heads: Floats | None) -> tuple[EngineWarning, ...]:
        found: list[EngineWarning] = []
        for step, warned in self._warned.items():
            state = (None if heads is None else heads[step], self.flows[step], self._statuses[step])
            found += step_warnings(self._network, warned, *state)
        return tuple(found)

"""The cheapest designs in hand, whose cost a region must beat to be worth a look."""

from collections.abc import Callable

from cardio.network.graph import Indices
from legacy_ports.design.bounds.model import Model
from legacy_ports.design.bounds.network import Design, just_under


class Incumbent:
    """`cost` is that of the cheapest design that has not been ruled out."""

    def __init__(self, model: Model, best_cost: float, confirm: Callable[[Design], bool]) -> None:
        self.cost = best_cost
        self._model, self._confirm = model, confirm
        self._seen: set[bytes] = set()

    @property
    def cutoff(self) -> float:
        return just_under(self.cost)

    def consider(self, design: Indices) -> None:
        """Afterwards the design is known to break a limit, or to cost no less than `cutoff`."""
        model = self._model
        cost = float(model.cost[design].sum())
        if cost >= self.cutoff or design.tobytes() in self._seen:
            return
        self._seen.add(design.tobytes())
        if self._confirm(model.pipe_options(design)):
            self.cost = cost

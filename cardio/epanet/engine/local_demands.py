"""Demands that are scaled junction by junction in an open project."""

from collections.abc import Mapping

from cardio.epanet.engine.description import Description
from cardio.epanet.engine.project import ToolkitProject


class LocalDemands:
    """Factors stand until others replace them, so a run of cases that share them costs nothing."""

    def __init__(self, project: ToolkitProject, network: Description) -> None:
        self._call, self._network = project.call, network
        self._factors: Mapping[str, float] | None = None
        self._as_filed: dict[str, list[tuple[int, int, float]]] = {}

    def scale(self, factors: Mapping[str, float] | None) -> None:
        if factors is self._factors:
            return
        wanted = dict.fromkeys(self._factors or (), 1.0) | dict(factors or {})
        self._factors = factors
        for name, factor in wanted.items():
            for node, category, flow in self._demands_of(name):
                self._call("setbasedemand", node, category, flow * factor)

    def _demands_of(self, name: str) -> list[tuple[int, int, float]]:
        """The toolkit's numbers of the node and of each category, and its flow."""
        if name not in self._as_filed:
            node = self._network.node_numbers[name] + 1
            categories = range(1, self._call("getnumdemands", node) + 1)
            flows = ((each, self._call("getbasedemand", node, each)) for each in categories)
            self._as_filed[name] = [(node, each, flow) for each, flow in flows if flow > 0]
        return self._as_filed[name]

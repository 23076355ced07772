"""The front of cost against resilience, with its knee and the present network."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from legacy_ports.design import DesignResult
from legacy_ports.plots.sheet import BLUE, GREEN, INK, ORANGE, RED, Label, Sheet

MOST_NUMBERED = 30  # points; of a longer front only the ends, the knee and the chosen one


def draw_front(sheet: Sheet, axes: Axes, result: DesignResult) -> None:
    """Each point bears its number in the table."""
    front, is_priced = result.front, result.whole_life_cost is not None
    costs = [point.whole_life_cost or point.total_cost for point in front]
    resiliences = [point.resilience for point in front]
    axes.plot(costs, resiliences, color=BLUE, linewidth=0.7, alpha=0.5)
    axes.plot(costs, resiliences, "o", color=BLUE, markersize=3.5, label="best designs found")
    _draw_present(sheet, axes, result)
    numbers = []
    for point, cost in zip(front, costs, strict=True):
        place = cost, point.resilience
        if point.is_knee:
            axes.plot(*place, "D", color=ORANGE, markersize=7, label=f"knee: point {point.number}")
        if point.number == result.point:
            name = f"this design: point {point.number}"
            axes.plot(*place, "o", color=INK, markersize=11, fillstyle="none", label=name)
        elif len(front) <= MOST_NUMBERED or point.is_knee or point.number in (1, len(front)):
            numbers.append(Label(axes, *place, str(point.number), BLUE))
    sheet.labels += numbers
    axes.set(
        title="Cost against resilience: the best found, not proven",
        xlabel="cost of pipes and energy" if is_priced else "cost, in the prices' unit",
        ylabel="network resilience",
    )
    axes.xaxis.set_major_locator(MaxNLocator(7))
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    axes.margins(0.05, 0.1)
    axes.legend(loc="lower right")


def _draw_present(sheet: Sheet, axes: Axes, result: DesignResult) -> None:
    """A point; or a level, where the present sizes have no price."""
    resilience, cost = result.present_resilience, result.present_cost
    if resilience is None:
        return
    if result.energy and result.whole_life_cost is not None and cost is not None:
        cost += result.energy.worth_before or 0.0
    colour = GREEN if result.present_feasible else RED
    name = "present network" + ("" if result.present_feasible else ", which breaks a limit")
    if cost is None:
        axes.axhline(resilience, color=colour, linestyle="--", linewidth=1, label=name)
        return
    axes.plot(cost, resilience, "s", color=colour, markersize=6, label=name)
    sheet.labels.append(Label(axes, cost, resilience, "present", colour))

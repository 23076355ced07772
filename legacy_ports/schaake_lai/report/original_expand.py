"""What the programs of Appendix B printed, by their FORMAT statements, whose numbers are given.

The listing counts states and decisions from 1: its J is a state plus 1, and its K the intervals
of a design period plus 1.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from cardio.cards.checked import unchecked
from cardio.cards.fields import edit
from cardio.schaake_lai import DpDeck
from legacy_ports.schaake_lai.cost import Decision
from legacy_ports.schaake_lai.departures import LEAST_IMPROVEMENT
from legacy_ports.schaake_lai.monitor import ExpansionResult
from legacy_ports.schaake_lai.recursion import TableauRow
from legacy_ports.schaake_lai.report.original_ncost import (
    blank_lines,
    count_lines,
    fields,
    idle_node_lines,
    lprog_lines,
    pipe_lines,
    ten_a_line,
)
from legacy_ports.schaake_lai.report.page import Lines
from legacy_ports.schaake_lai.select import Selection


def original_expansion_listing(result: ExpansionResult) -> str:
    """Every design that the monitor tried, and then Figure 4-5."""
    stages, networks = result.history
    lines = _input_lines(result.deck)
    for stage, selections in enumerate(stages.selections, start=1):
        lines.append(f"{'':5}STAGE NUMBER{edit(stage, 'I2')}")
        for state, selection in enumerate(selections[1:], start=1):
            lines += _state_lines(result, stage, state, selection)
        # NEW's 90 and 100. Its loop over the states runs downwards, and leaves it at state 1.
        lines += [f"{'':10}NEW EQUIVALENT PIPES", *ten_a_line(networks[stage - 1][1], "F10.1")]
        if stage > 1:
            lines += _improvement_lines(stage, result.stage_costs)

    # If the stages run out, the listing prints the cost of a stage that it never made.
    minimum_cost = 0.0 if stages.improvement >= LEAST_IMPROVEMENT else result.minimum_cost
    lines.append(f"{'':15}MINIMUM STAGED CONSTRUCTION COST = ${edit(minimum_cost, 'F12.1')}")
    lines += _heading_lines(result.deck) + _tableau_lines(result.tableau)
    return "\n".join(lines) + "\n"


def _input_lines(deck: DpDeck) -> Lines:
    """The monitor's 106, 103 and 5002."""
    first_card = (deck.horizon, deck.interval, deck.discount_rate, deck.unused, deck.later_price)
    return [
        f" INPUT DATA{fields(first_card, 'F8.3')}",
        edit(len(deck.boroughs), "I5"),
        fields((deck.population, deck.final_population), "F10.1"),
    ]


def _state_lines(
    result: ExpansionResult, stage: int, state: int, selection: Selection[Decision]
) -> Lines:
    """The monitor's 115 and DEMCAP's 100, then what COST and SELECT print."""
    deck = result.deck
    year = edit(result.outlook.base_year + state * deck.interval, "F10.1")
    lines = [f"  STATE NO.{edit(state + 1, 'I2')}"] if stage > 1 else []
    lines += ["", f"{'':10}YEAR ={year}{'':5}GROWTH RATE ={edit(result.growth_rate, 'F10.4')}", ""]
    for decision in selection.projects.values():
        lines += _cost_lines(deck, stage, decision)
    if stage > 1:
        lines += _select_lines(deck, state, selection)
    return lines


def _cost_lines(deck: DpDeck, stage: int, decision: Decision) -> Lines:
    """COST's 301, 302, 200 to 204 and 100, around what its call of NCOST prints."""
    design = decision.design
    intervals = decision.end - decision.start
    existing = ten_a_line(design.existing_diameters, "F11.2")
    sized = zip(deck.network.pipes, design.existing_diameters, strict=True)
    pipes = tuple(replace(pipe, existing=diameter) for pipe, diameter in sized)
    with unchecked():
        network = replace(deck.network, pipes=pipes)
    counts = count_lines(network)
    counts[-1] += f"{'':40}FACTOR={edit(network.scale, 'F10.5')}"

    if stage > 1:
        lines = [fields((stage, decision.end + 1, intervals + 1), "I10"), *existing]
        number = intervals + 1
    else:
        lines, number = [], 1
    period, date = intervals * deck.interval, decision.start * deck.interval
    figures = (period, date, decision.outlay, decision.present_cost)
    return [
        *lines,
        *counts,
        *pipe_lines(network),
        *idle_node_lines(design.idle_nodes),
        *lprog_lines(design.shape, design.kouts),
        f" TCOST={edit(design.cost, 'F11.1')}",
        " *****EXISTING DIAMETERS*****",
        *existing,
        " *****USED DIAMETER*****",
        *ten_a_line(design.used_diameters, "F11.2"),
        " *****NEW DIAMETER*****",
        *ten_a_line(design.new_diameters, "F11.2"),
        " ***** DEMAND *****",
        *ten_a_line(design.demands, "F11.2"),
        f" COST{edit(number, 'I10')}" + "".join(f"{'':5}{edit(x, 'F10.1')}" for x in figures),
    ]


def _select_lines(deck: DpDeck, state: int, selection: Selection[Decision]) -> Lines:
    """SELECT's 100 and 105."""
    start = selection.best_start
    if decision := selection.projects.get(start):
        diameters = decision.design.new_diameters
    else:
        diameters = (0.0,) * len(deck.network.pipes)
    intervals = state - start
    return [
        *ten_a_line(diameters, "F10.1"),
        f" SELECT{edit(intervals + 1, 'I8')}{edit(intervals * deck.interval, 'F8.1')}"
        f"{edit(start + 1, 'I8')}"
        f"{fields((start * deck.interval, selection.plan.cost, diameters[-1]), 'F8.1')}",
    ]


def _improvement_lines(stage: int, stage_costs: Sequence[float]) -> Lines:
    """The monitor's 125."""
    before, after = stage_costs[stage - 2 : stage]
    return [
        *blank_lines(3),
        f"{'':5}COST AFTER STAGE{edit(stage, 'I2')}  IS ${edit(after, 'F12.1')}"
        f"{'':5}IMPROVEMENT = ${edit(before - after, 'F10.1')}",
        *blank_lines(2),
    ]


def _heading_lines(deck: DpDeck) -> Lines:
    """The monitor's 200 to 215, which name New York whatever the deck."""
    return [
        *blank_lines(4),
        f"{'':20}CAPACITY EXPANSION BY DYNAMIC PROGRAMMING",
        *blank_lines(3),
        f"{'':25}NEW YORK CITY DATA",
        "",
        f"{'':30}DESIGN PERIOD ={edit(deck.horizon, 'F5.1')}  YEARS",
        f"{'':30}TIME INTERVAL ={edit(deck.interval, 'F5.1')}  YEARS",
        f"{'':30}DISCOUNT RATE ={edit(deck.discount_rate, 'F5.3')}",
        *blank_lines(2),
        f"{'':25}STATE   DECISION  STATE IN    INCREMENTAL  TOTAL   MINIMUM RETURN",
        f"{'':43}LAST STAGE     RETURN     RETURN  FOR THIS STATE",
        *blank_lines(2),
    ]


def _tableau_lines(tableau: Sequence[TableauRow]) -> Lines:
    """The monitor's 220 to 240."""
    lines = []
    for (stage, state), group in groupby(tableau, key=lambda row: (row.stage, row.state)):
        rows = list(group)
        if state == 0:
            lines += ["", f"{'':5}STAGE NO.{edit(stage, 'I3')}"]
        label = f"{'':20}{edit(state, 'F10.1')}"
        decisions = [
            f"{fields((row.decision, row.previous_state), 'F10.1')}{'':3}"
            f"{fields((row.incremental_return, row.total_return), 'F10.1')}"
            for row in rows
        ]
        if stage == 1:
            lines.append(label + decisions[0])
        else:
            lines += [label, *(f"{'':30}{decision}" for decision in decisions)]
        lines.append(f"{'':74}{edit(rows[0].minimum_return, 'F10.1')}")
    return lines

"""Designs to start from: the plant as it is, and then ever more of it, with pipes by rule."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from cardio.sizing import PumpModel
from legacy_ports.common.clock import Clock
from legacy_ports.common.errors import NoSolution
from legacy_ports.design.plant import levels
from legacy_ports.design.plant.bench import Bench, Outcome
from legacy_ports.design.plant.districts import State
from legacy_ports.design.plant.moves import PlantMoves, flow_at, lift_of
from legacy_ports.design.search import rules
from legacy_ports.sizing.cases import SECONDS_PER_DAY, SECONDS_PER_HOUR
from legacy_ports.sizing.limits import MaxPressure, broken
from legacy_ports.sizing.plant.choices import (
    Choice,
    ControlChoice,
    Pick,
    Plant,
    PumpChoice,
    StandbyChoice,
    TankChoice,
    ValveChoice,
)

VELOCITIES = (1.8, 1.3, 0.9)  # m/s
FEW_VALUES = 5000  # states times links, that are all tried
FAULT_PRICE = 0.05  # of a ft or m, as a share of the cost
HIGH, LOW = (
    0.75,
    0.5,
)  # shares of a tank's range at which its first pump starts, when cheap and dear
AMPLE = 3  # the last of the strengths of plant that are tried
FRICTION = 1.1  # times the lift, that a pump is picked for


def opening(bench: Bench, clock: Clock) -> tuple[Outcome, Outcome]:
    """The soundest design, and the best to go on from. More plant is tried while that mends more
    than it costs, and there is time."""
    problem = bench.problem
    present = rules.present_design(problem, None, problem.present)
    if problem.cuts_off(present):
        present = np.maximum(present, problem.options.least_built)
    plant = tuple(_as_it_is(bench, choice) for choice in problem.choices)
    largest = rules.largest_design(problem, None)
    designs = (present, largest) if problem.has_real_sizes else (largest,)
    best = next(filter(None, (bench.judge(State(design, plant)) for design in designs)), None)
    if best is None:
        raise NoSolution("EPANET cannot solve the network with any of the first designs")
    found, weights = [best], np.full(bench.districts.count, FAULT_PRICE * (best.cost or 1.0))
    for strength in range(AMPLE + 1):
        plant = _stronger(bench, best, plant, strength) if strength else _scheduled(bench, best)
        found += with_pipes(bench, State(best.state.design, plant), clock)
        best = min(found, key=lambda each: each.merit(weights))
        is_in_vain = strength and best.state.plant != plant and not best.trial.is_hopeless
        if clock.expired() or is_in_vain or not best.faults.any():
            break
    return min(found, key=lambda each: each.rank), best


def every_state(bench: Bench) -> Iterator[State]:
    """None, unless they are few. Controls have too many settings to be counted."""
    problem = bench.problem
    options, picks = problem.options, [choice.options for choice in problem.choices]
    sizes = np.where(options.leader == options.pipes, options.count, 1).tolist()
    count = math.prod([*sizes, *map(len, picks)])
    if count * len(problem.system.link_ids) <= FEW_VALUES and not problem.asked.controls:
        for design, plant in product(product(*map(range, sizes)), product(*picks)):
            yield State(np.array(design, np.intp)[options.leader], plant)


def with_pipes(bench: Bench, state: State, clock: Clock) -> Iterator[Outcome]:
    """The state, and then with each pipe sized for its greatest flow in the last run."""
    problem, outcome = bench.problem, bench.judge(state)
    for velocity in VELOCITIES:
        if outcome is None:
            return
        yield outcome
        if clock.expired():
            return
        run = outcome.trial.run
        flows = np.abs(run.flows[:, outcome.problem.sized]).max(axis=0)
        bores = np.sqrt(flows / problem.system.flow_at(velocity, np.ones(1)))
        bores = np.maximum(bores, 2 * problem.options.hairline)
        design = rules.with_bores(outcome.problem, run, bores)
        outcome = bench.judge(state._replace(design=design))
    yield from filter(None, [outcome])


def _as_it_is(bench: Bench, choice: Choice) -> Pick:
    """But every pump has standby power, and a valve is set as near to its setting as it may be,
    or if that is out of range, as high."""
    system = bench.problem.system
    if isinstance(choice, StandbyChoice):
        return True
    if isinstance(choice, ControlChoice) and choice.name not in system.link_numbers:
        return levels.by_price(choice, 1, HIGH, LOW, 0.25)
    if isinstance(choice, ValveChoice) and choice.inlet is None:
        network, heads = system.described, np.array(choice.options, float)
        head = (
            network.initial_settings[system.link_numbers[choice.name]]
            / network.options.pressure_per_head
        )
        return choice.options[
            int(np.abs(heads - head).argmin()) if head >= heads[0] and head else -1
        ]
    return None


def _scheduled(bench: Bench, best: Outcome) -> Plant:
    problem, state, rng = bench.problem, best.state, np.random.default_rng(0)
    for district in range(bench.districts.count):
        new = PlantMoves(problem, bench.districts, district, best, rng).scheduled(HIGH, LOW)
        state = bench.districts.mixed(state, State(state.design, new), [district])
    return state.plant


def _stronger(bench: Bench, best: Outcome, plant: Plant, strength: int) -> Plant:
    """In each district that fails: a larger tank, kept high; valves against too high a pressure;
    and pumps for the district's duty, or else those that give most, or else more of those."""
    problem, picks, run = bench.problem, list(plant), best.trial.run
    greatest = (each for each in best.problem.limits if isinstance(each, MaxPressure))
    is_too_high = any(broken(limit.margins(run)).any() for limit in greatest)
    for at, choice in enumerate(problem.choices):
        if not best.faults[district := bench.districts.of_choice[at]]:
            continue
        if isinstance(choice, TankChoice):
            picks[at] = choice.options[max(1, (len(choice.options) - 1) * strength // AMPLE)]
        elif isinstance(choice, ValveChoice) and is_too_high and picks[at] is None:
            picks[at] = choice.options[len(choice.options) // 2]
        elif isinstance(choice, ControlChoice):
            picks[at] = levels.by_price(choice, 0, HIGH, HIGH, 0.25)
        elif isinstance(choice, PumpChoice) and (strength == AMPLE or not choice.beside):
            lift = FRICTION * lift_of(choice, best)
            models = [each for each in choice.options if isinstance(each, PumpModel)]
            models.sort(key=lambda model: (flow_at(model, lift), model.head))
            duty = _duty(bench, district) if strength == 1 else math.inf
            enough = [model for model in models if flow_at(model, lift) >= duty]
            picks[at] = next(iter(enough or models[::-1]), None)
    return tuple(picks)


def _duty(bench: Bench, district: int) -> float:
    """The flow at which each of a district's pumps, running all day, gives what it draws."""
    system = bench.problem.system
    is_own = bench.districts.of_nodes(system) == district
    hours = range(0, SECONDS_PER_DAY, SECONDS_PER_HOUR)
    drawn = np.mean([system.described.demands_at(hour)[is_own].sum() for hour in hours])
    return float(drawn / max(is_own[system.graph.end[system.pumps]].sum(), 1))

"""Each kind of choice against enumeration: every candidate is written here and run in EPANET."""

import math
from itertools import combinations, product
from pathlib import Path
from typing import Any

import numpy as np
import pytest

from cardio.epanet.engine import Engine, Timeline
from cardio.epanet.inpfile import InpFile
from cardio.errors import InputError
from cardio.sizing import GeneratorSize, PipeSize, PumpModel, StationPump, TankOption, ValveOption
from legacy_ports.audit import audit
from legacy_ports.common.errors import NoSolution
from legacy_ports.design import design
from legacy_ports.handover import report_page
from legacy_ports.render.data import as_json
from legacy_ports.render.listing import listing

TOWN = """[JUNCTIONS]
A 10 0
B 20 {demand} day
C 0 2 day
{junctions}
[RESERVOIRS]
R 10
[TANKS]
T 50 {level} 0 4 {diameter} 0
{tanks}
[PIPES]
1 A B 500 200 120
2 B T 300 200 120
3 {inlet} C 400 100 120
{pipes}
[PUMPS]
P R A HEAD {curve}
{pumps}
[VALVES]
{valves}
[CURVES]
old {flow} 45
small 14 44
large 30 48
small% 10 70
large% 10 80
[PATTERNS]
day 0.5 1.5 1.5 0.5
tariff {tariff}
[STATUS]
{status}
[CONTROLS]
{controls}
[RULES]
{rules}
[ENERGY]
Global Efficiency 55
Global Price 0.2
Global Pattern tariff
{energy}
[TIMES]
Duration 24:00
Hydraulic Timestep 2:00
Report Timestep 2:00
Pattern Timestep 6:00
Pattern Start {start}:00
[OPTIONS]
Units LPS
[END]
"""
SWITCH = "LINK {0} OPEN IF NODE T BELOW {1}\nLINK {0} CLOSED IF NODE T ABOVE {2}\n"
USUAL: dict[str, Any] = dict.fromkeys(
    ("junctions", "tanks", "pipes", "pumps", "valves", "status", "rules", "energy"), ""
) | {
    "demand": 12,
    "level": 2,
    "diameter": 10,
    "inlet": "B",
    "curve": "old",
    "flow": 20,
    "tariff": "1 1 1 1",
    "start": 0,
    "controls": SWITCH.format("P", 3, 3.9),
}
RULES: dict[str, Any] = {
    "min_pressure": 20,
    "demand_nodes_only": True,
    "criteria": "none",
    "annual": True,
}
MODELS = [
    PumpModel(name="small", flow=14, head=44, efficiency=70, power=12, cost=900),
    PumpModel(name="large", flow=30, head=48, efficiency=80, power=25, cost=5000),
]


def town(**changes: Any) -> InpFile:
    return InpFile.from_text(TOWN.format(**USUAL | changes))


def run(hours: int = 24, **changes: Any) -> tuple[Timeline, np.ndarray]:
    """The run, and the pressures at B and C."""
    with Engine(town(**changes)) as engine:
        line = engine.timeline(hours * 3600, max_steps=200)
    return line, line.heads[:, 1:3] - [20, 0]


def holds(line: Timeline, pressures: np.ndarray) -> bool:
    is_sound = line.finished and not line.warnings
    return is_sound and pressures.min() >= 20 and line.tank_levels.min() >= 0.01


def yearly(greatest: float = math.inf, **changes: Any) -> float:
    """The cost of energy; infinite if a limit is broken."""
    line, pressures = run(**changes)
    refills = (line.tank_levels[-1] >= line.tank_levels[0] - 1e-6).all()
    if not (holds(line, pressures) and refills and pressures.max() <= greatest + 1e-6):
        return math.inf
    prices = 0.2 * np.array((USUAL | changes)["tariff"].split(), float)[line.times[:-1] // 21600]
    return float(365 * np.diff(line.times) / 3600 * prices @ line.pump_power[:-1].sum(axis=1))


def least(costs: list[float]) -> Any:
    """The case must have a real choice."""
    assert len({cost for cost in costs if cost < math.inf}) > 1
    return pytest.approx(min(costs), rel=1e-4)


def widened(volume: float, diameter: float = 10) -> float:
    return math.sqrt(diameter**2 + volume / math.pi)


def test_pumps_equal_enumeration() -> None:
    costs = []
    for first, second in product([None, *MODELS], repeat=2):
        own = [(name, each) for name, each in (("P", first), ("Q", second)) if each]
        energy = yearly(
            flow=9,
            curve=first.name if first else "old",
            pumps=f"Q R A HEAD {second.name}" if second else "",
            controls="".join(SWITCH.format(name, 3, 3.9) for name in "PQ"[: 1 + bool(second)]),
            energy="\n".join(f"Pump {name} Efficiency {each.name}%" for name, each in own),
        )
        costs.append(energy + sum(each.cost for _, each in own))
    result = design(town(flow=9), pumps=MODELS, starts=2, **RULES)
    assert costs[0] == math.inf
    assert result.whole_life_cost == least(costs)


def test_tanks_equal_enumeration() -> None:
    more = [
        TankOption(tank="T", volume=v, cost=c) for v, c in ((40, 700), (150, 2500), (400, 4000))
    ]
    sites = [
        TankOption(tank="N", node="B", floor=floor, depth=4, volume=400, cost=cost)
        for floor, cost in ((30, 1000), (50, 2000), (60, 2200))
    ]
    small = {"diameter": 3, "flow": 17, "controls": SWITCH.format("P", 3.5, 3.9)}
    costs = []
    for added, site in product([None, *more], [None, *sites]):
        changes = small | {"diameter": widened(added.volume if added else 0, 3)}
        if site:
            changes |= {"tanks": f"N {site.floor} 2 0 4 {widened(400, 0)} 0"}
            changes |= {"pipes": "r B N 10 200 120"}
        costs.append(yearly(**changes) + sum(each.cost for each in (added, site) if each))
    result = design(town(**small), tanks=[*more, *sites], starts=3, **RULES)
    assert costs[0] == math.inf
    assert result.whole_life_cost == least(costs)


def test_a_valve_and_the_class_of_its_pipe_equal_enumeration() -> None:
    pipes = [
        PipeSize(size, price, max_pressure_head=rating)
        for size, price, rating in ((50, 8, 40), (50, 14, 100), (80, 11, 40), (80, 19, 100))
    ]
    valve = ValveOption(valve="V", pipe="3", min_setting=5, max_setting=25, cost=900)
    costs = []
    for pipe, setting in product(pipes, [None, *range(5, 26, 1)]):
        fitted = {"junctions": "D 20 0", "valves": f"V B D 80 PRV {setting} 0"} if setting else {}
        laid = f"3 {'D' if setting else 'B'} C 400 {pipe.diameter} 120"
        text = TOWN.replace("3 {inlet} C 400 100 120", laid).format(**USUAL | fitted)
        with Engine(InpFile.from_text(text)) as engine:
            at_c = engine.timeline().heads[:, 2]
        if at_c.min() >= 20 and at_c.max() <= (pipe.max_pressure_head or 0):
            costs.append(400 * pipe.unit_cost + 900 * bool(setting))
    result = design(town(), pipes, pipes=["3"], valves=[valve], energy_price=0, starts=3, **RULES)
    assert result.total_cost == least(costs)
    assert result.cost_by_kind["valve"] == 900


def test_controls_by_tariff_period_equal_enumeration() -> None:
    tariff, rungs = "0.3 1 1 0.3", [round(4 * n / 3, 3) for n in range(4)]
    rule = "RULE {0}{1}\nIF SYSTEM CLOCKTIME >= {2}\n{3} SYSTEM CLOCKTIME < {4}\n"
    rule += "AND TANK T LEVEL {5} {6}\nTHEN PUMP P STATUS IS {1}\n"
    costs = [yearly(tariff=tariff)]
    for night, day in product(combinations(rungs, 2), repeat=2):
        status = "P Open" if sum(night) / 2 > 2 else "P Closed"
        rules = "".join(
            rule.format(name, state, *hours, way, level)
            for name, hours, band in (("n", (18, "OR", 6), night), ("d", (6, "AND", 18), day))
            for state, way, level in zip(("OPEN", "CLOSED"), ("BELOW", "ABOVE"), band, strict=True)
        )
        costs.append(yearly(tariff=tariff, controls="", rules=rules, status=status))
        if night == day:
            costs.append(yearly(tariff=tariff, controls=SWITCH.format("P", *day), status=status))
    result = design(town(tariff=tariff), level_step=100 / 3, starts=3, **RULES)
    assert result.total_cost == 0
    assert result.whole_life_cost == least(costs)
    assert min(costs) < costs[0]


@pytest.mark.parametrize("generator", [1500, 6000])
def test_standby_power_and_storage_equal_enumeration(generator: float) -> None:
    tanks = [TankOption(volume=v, cost=c) for v, c in ((100, 1000), (500, 3000), (900, 5000))]
    costs = []
    for tank, is_backed in product([None, *tanks], [False, True]):
        diameter = widened(tank.volume if tank else 0)
        line, _ = run(diameter=diameter)
        levels = np.interp(np.arange(24) * 3600, line.times, line.tank_levels[:, 0])
        status = "P Open" if is_backed else "P Closed"
        cut = {"diameter": diameter, "controls": "", "status": status}
        failures = (run(4, level=level, start=hour, **cut) for hour, level in enumerate(levels))
        if all(line.tank_levels.min() >= 0.01 and heads.min() >= 20 for line, heads in failures):
            works = (tank.cost if tank else 0) + generator * is_backed
            costs.append(yearly(diameter=diameter) + works)
    offers = {"tanks": tanks, "generators": [GeneratorSize(power=20, cost=generator)]}
    stations = [StationPump(pump="P", power=18)]
    result = design(town(), **offers, stations=stations, power_failure=4, starts=2, **RULES)
    assert result.whole_life_cost == least(costs)
    assert as_json(result)["standby_pumps"] == ["P"] * (generator < 3000)


def test_optional_pipes_and_pumps_equal_enumeration() -> None:
    routes = {"a": "A E 900", "b": "B E 400", "c": "C E 150"}
    prices = {0: 0, 50: 3, 100: 5}
    new = {"junctions": "E 22 3 day"}
    costs = []
    for sizes in product(prices, repeat=3):
        laid = [(name, size) for name, size in zip(routes, sizes, strict=True) if size]
        pipes = "\n".join(f"{name} {routes[name]} {size} 120" for name, size in laid)
        if laid and run(**new, pipes=pipes)[0].heads[:, 3].min() >= 42:
            works = sum(prices[size] * int(routes[name].split()[-1]) for name, size in laid)
            for model in (None, MODELS[1]):
                pump = {"curve": "large", "energy": "Pump P Efficiency large%"} if model else {}
                costs.append(
                    works + yearly(**new, **pump, pipes=pipes) + (model.cost if model else 0)
                )
    drawn = "\n".join(f"{name} {route} 0.0001 120" for name, route in routes.items())
    result = design(
        town(**new, pipes=drawn),
        [PipeSize(*pair) for pair in prices.items()],
        pipes=list(routes),
        pumps=MODELS[1:],
        stations=[StationPump(pump="P", added=0)],
        starts=4,
        **RULES,
    )
    assert result.whole_life_cost == least(costs)


def test_a_limit_on_starts_or_on_age_is_named() -> None:
    restless = town(controls=SWITCH.format("P", 3, 3.1), level=3)
    found = audit(restless, max_starts=2, max_age=1, **RULES | {"annual": False}).deficiencies
    starts = np.diff(
        (run(controls=SWITCH.format("P", 3, 3.1), level=3)[0].pump_power[:, 0] > 0) * 1
    )
    assert {each.limit for each in found} >= {"pump starts", "water age"}
    assert [each.value for each in found if each.limit == "pump starts"] == [(starts > 0).sum()]
    with pytest.raises(NoSolution, match=r"water [\d.]+ hours old at node"):
        design(town(), max_age=0.5, starts=1, **RULES)


def test_a_pump_that_starts_closed_keeps_running_from_day_to_day() -> None:
    with Engine(town(status="P Closed", controls=SWITCH.format("P", 1.8, 3.9))) as engine:
        assert engine.timeline(4 * 3600).pump_power[-1, 0] > 0
        engine.carry_over()
        assert engine.timeline(3600).pump_power[0, 0] > 1


def test_the_hill_town_is_designed_and_its_audit_gives_the_same_price() -> None:
    study = Path("fixtures/design/overcombe/study.toml")
    result = design(study=study, starts=1)
    assert not result.present_feasible
    assert {"pump", "valve"} <= {work.kind for work in result.works}
    assert sum(result.cost_by_kind.values()) == pytest.approx(result.whole_life_cost)
    for text in (listing(result).lower(), report_page(result).lower()):
        assert all(work.product.lower() in text for work in result.works)
        assert "closes" in text
    before, standby = study.with_name("network.inp"), result.standby_pumps
    checked = audit(result.file, against=before, study=study, standby_pumps=standby)
    assert checked.audit.feasible
    assert checked.cost_by_kind == pytest.approx(result.cost_by_kind)


@pytest.mark.parametrize(
    ("option", "table", "fault"),
    [
        ("pumps", "name,flow,head,efficiency,cost\nA,10,40,0.7,5", "line 2.*efficiency"),
        (
            "pumps",
            "name,flow,head,efficiency,cost,shutoff_head\nA,10,40,70,5,30",
            "line 2: shutoff_head: found 30, expected more than 40",
        ),
        ("tanks", "tank,volume,cost\nT,5,5\nX,100,5", "line 3: tank: found .X."),
        ("tanks", "tank,node,volume,cost\nX,B,100,5", "line 2: floor: found nothing"),
        ("valves", "valve,pipe,min_setting,max_setting\nV,P,1,2", "line 2: pipe: found .P."),
        ("valves", "valve,pipe,min_setting,max_setting\nV,3,5,2", "line 2: max_setting"),
    ],
)
def test_an_unsound_row_is_placed(tmp_path: Path, option: str, table: str, fault: str) -> None:
    path = tmp_path / "offer.csv"
    path.write_text(table)
    with pytest.raises(InputError, match=f"offer.csv, {fault}"):
        design(town(), **{option: path}, **RULES)


def test_pipes_alone_are_sized_for_age_and_a_power_failure() -> None:
    costs = [PipeSize(80, 5), PipeSize(150, 9), PipeSize(200, 14)]
    limits: dict[str, Any] = {"min_pressure": 20, "demand_nodes_only": True}
    limits |= {"max_age": 200, "power_failure": 2}
    result = design(town(diameter=14), costs, starts=1, **limits)
    assert result.verdict.scope.endswith("and in power failures")
    assert audit(result.file, **limits).audit.feasible


def test_a_power_failure_finds_a_valve_at_the_setting_that_a_timer_gave_it() -> None:
    text = """[JUNCTIONS]\nP 0\nV 0\nA 0 5\n[RESERVOIRS]\nR 0\nHigh 60\n[PUMPS]\nlift R P HEAD c
        [PIPES]\na P A 10 200 120\nb High V 10 200 120\n[VALVES]\nv V A 200 PRV 40
        [CURVES]\nc 5 35\n[CONTROLS]\nLINK v {} AT TIME 0
        [TIMES]\nDuration 24\n[OPTIONS]\nUnits LPS"""
    limits: dict[str, Any] = {"min_pressure": 20, "demand_nodes_only": True, "power_failure": 1}
    ample, low = (audit(InpFile.from_text(text.format(head)), **limits) for head in (30, 10))
    assert ample.audit.feasible
    assert "at 10.000 m" in low.deficiencies[0].text

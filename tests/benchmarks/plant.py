"""The search for plant on one hill town and on ten, beside writing and running a file a trial.

    python -m tests.benchmarks.plant

Times are CPU seconds. The towns draw on one spring, each through a pump of its own.
"""

import re
import time
from pathlib import Path

from cardio.epanet.inpfile import InpFile
from cardio.sizing import PumpModel, TankOption
from legacy_ports.audit import audit
from legacy_ports.common.tables import Column, table
from legacy_ports.design import design

TOWN = Path("fixtures/design/overcombe/network.inp")
OWN = re.compile(r"\b(Works|Market|Church|School|Green|Top|Mill|Bridge|Hill|P1)\b|^ \d(?=   )")
LIMITS = {"min_pressure": 20, "demand_nodes_only": True}
PUMPS = [
    PumpModel(name="A", flow=25, head=80, efficiency=72, cost=24_000),
    PumpModel(name="B", flow=35, head=82, efficiency=75, cost=31_000),
]
TANKS = [TankOption(volume=150, cost=35_000), TankOption(volume=600, cost=80_000)]
STARTS = 2


def towns(count):
    lines = []
    for line in TOWN.read_text().splitlines():
        copies = range(count if OWN.search(line) else 1)
        lines += [OWN.sub(rf"\g<0>_{copy}", line) for copy in copies]
    return InpFile.from_text("\n".join(lines))


def row(count):
    began = time.process_time()
    found = design(towns(count), pumps=PUMPS, tanks=TANKS, controls=True, starts=STARTS, **LIMITS)
    searched = time.process_time()
    audit(found.file, **LIMITS)
    by_file, seconds = time.process_time() - searched, searched - began
    each = 1000 * seconds / found.evaluations
    return [count, found.whole_life_cost / count, seconds, each, 1000 * by_file]


if __name__ == "__main__":
    headings = ("COST A TOWN", "SECONDS", "MS A TRIAL", "MS AN AUDIT")
    columns = [Column("TOWNS", "I6"), *(Column(heading, "F14.1") for heading in headings)]
    print("\n".join(table(columns, map(row, (1, 10)))))

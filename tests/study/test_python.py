"""What the functions take from Python, and how their results are shown."""

import html
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from cardio.errors import InputError, InputWarning
from cardio.sizing import read_costs
from legacy_ports.audit import audit
from legacy_ports.branched import branched
from legacy_ports.design import design
from tests.study.test_criteria import STEADY
from tests.study.test_forecast import COSTS, TREE


class Frame:
    """As pandas's, it is a collection of its headings, and no mapping."""

    def __init__(self, **columns):
        self.columns = columns

    def __getitem__(self, heading):
        return self.columns[heading]

    def __iter__(self):
        return iter(self.columns)

    def __len__(self):
        return len(self.columns)

    def __contains__(self, heading):
        return heading in self.columns


def test_a_table_is_a_path_a_frame_dicts_or_records(tmp_path):
    (network := tmp_path / "tree.inp").write_text(TREE.text())
    records = read_costs(COSTS)
    frame = Frame(diameter=[r.diameter for r in records], price=[r.unit_cost for r in records])
    dicts = [{"diameter": r.diameter, "unit_cost": r.unit_cost} for r in records]
    forms = (COSTS, str(COSTS), frame, dicts, records)
    assert len({branched(network, costs, min_pressure=20).total_cost for costs in forms}) == 1
    with pytest.raises(InputError, match=r"costs: found \[1, 2\], expected a list of records"):
        design(network, [1, 2], min_pressure=20)
    with pytest.raises(InputError, match="the nearest is min_pressure"):
        design(network, COSTS, min_presure=20)


def test_a_network_is_two_frames():
    nodes = Frame(id=["R", "A"], elevation=[None, 10], demand=[None, 1e-3], head=[50, None])
    links = Frame(id=[1], to=["A"], length=[9], diameter=[99], roughness=[120], **{"from": ["R"]})
    found = audit(nodes=nodes, links=links, units="LPS", min_pressure=30)
    assert found.audit.min_margin == pytest.approx(10, abs=1e-3)


def test_a_model_is_written_by_its_own_library(monkeypatch):
    class Model(SimpleNamespace):
        pass

    def model(text, units):
        options = SimpleNamespace(hydraulic=SimpleNamespace(inpfile_units=units))
        return Model(name=None, options=options, text=text.replace("LPS", units))

    network = SimpleNamespace(
        WaterNetworkModel=Model, write_inpfile=lambda m, path: Path(path).write_text(m.text)
    )
    monkeypatch.setitem(sys.modules, "wntr", SimpleNamespace(network=network))
    assert audit(model(STEADY.text(), "LPS")).audit.margins == audit(STEADY.file).audit.margins
    with pytest.warns(InputWarning, match="GPM, so bare numbers are in ft"):
        audit(model(STEADY.text(), "GPM"))


def test_a_result_shows_its_verdict_and_in_a_notebook_its_map():
    sized = design(STEADY.file, COSTS, min_pressure=20, starts=1, currency="<EUR>")
    failed = audit(STEADY.file, min_pressure=38)
    assert f"{sized.total_cost:,.2f} in <EUR>\n  audit: feasible in 1 steady" in repr(sized)
    assert "NOT FEASIBLE" in repr(failed)
    assert failed.deficiencies[0].text in repr(failed)
    for result in (sized, failed):
        assert len(repr(result).splitlines()) <= 6
        words, frame = result._repr_html_().split("<iframe")
        assert "<EUR>" not in words
        assert f"{result.verdict.scope}" in words
        assert "Pipe 3, from A to C" in html.unescape(frame)

"""The network that is written is the one that was audited; absurd files are refused by line."""

import os
import subprocess

import numpy as np
import pytest

from cardio.epanet.engine import Engine
from cardio.epanet.engine.project import ToolkitProject
from cardio.epanet.inpfile import InpFile
from cardio.epanet.portable import portable
from cardio.errors import InputError
from legacy_ports.handover.provenance import command_text
from tests.conftest import FIXTURES
from tests.epanet.plain import plain_heads

BASE = """[JUNCTIONS]
A 10 4
B 12 6
[RESERVOIRS]
R 70
[PIPES]
1 R A 600 200 120
2 A B 400 150 120
[OPTIONS]
Units LPS
"""
PUMPED = BASE.replace("R 70", "R 0").replace("1 R A 600 200 120\n", "") + "[PUMPS]\nU R A POWER 6"
SIZING = ["--costs", FIXTURES / "design" / "costs.csv", "--min-pressure", "20m"]
SIZING += ["--starts", "1", "--jobs", "1"]


def designed(pipedeck, tmp_path, text, *options):
    (tmp_path / "in.inp").write_text(text)
    ran = pipedeck("design", tmp_path / "in.inp", *SIZING, "--inp", tmp_path / "out.inp", *options)
    assert ran.status == 0, ran.err
    return ran, (tmp_path / "out.inp").read_bytes()


@pytest.mark.parametrize(
    ("section", "row"),
    [
        ("OPTIONS", "Hydraulics USE earlier.hyd"),
        ("TAGS", "NODE gone old"),
        ("TAGS", "LINK A old"),
        ("TAGS", "NODE A"),
        ("REPORT", "Nodes A gone"),
        ("REPORT", "Colour yes"),
        ("REPORT", "Page 900"),
        ("COORDINATES", "gone 1 2"),
        ("VERTICES", "gone 1 2"),
    ],
)
def test_a_stale_row_becomes_a_comment(section, row, pipedeck, tmp_path):
    _, written = designed(pipedeck, tmp_path, f"{BASE}[{section}]\n{row}\n")
    assert f"\n;{row}\n".encode() in written
    assert plain_heads(written, tmp_path)[0][1] > 12 + 20


def test_sound_tags_and_report_options_stay():
    text = BASE + "[TAGS]\nNODE A school\nLINK 2 iron\n[REPORT]\nNodes A B\nLinks All\nPage 0\n"
    assert "".join(portable(InpFile.from_text(text + "Status Full\n")).lines).count(";") == 0


@pytest.mark.parametrize("speed", [1.0, 0.9])
def test_a_metric_power_gives_its_rated_head_in_plain_epanet(speed, pipedeck, tmp_path):
    _, written = designed(pipedeck, tmp_path, f"{PUMPED} SPEED {speed}\n")
    lift = speed**3 * 6 / (9.802 * 0.010)  # kW over the weight of 10 L/s
    assert plain_heads(written, tmp_path)[0][0] == pytest.approx(lift, abs=0.02)


def test_a_span_that_ends_between_steps_is_named_as_it_was_run(pipedeck, tmp_path):
    text = BASE + "[PATTERNS]\n1 0.5 1 1.2 1.5\n[TIMES]\nDuration 2:30\n"
    ran, _ = designed(pipedeck, tmp_path, text, "--criteria", "none")
    assert "0:00 to 3:00 (4 steps)" in ran.out.lower()
    assert "2:30" not in ran.out


@pytest.mark.parametrize("clause", ["SYSTEM CLOCKTIME >= 15:30 PM", "NODE gone LEVEL > 2"])
def test_an_error_in_a_rule_has_its_line(clause):
    rule = "RULE {}\nIF {}\nTHEN PIPE 2 STATUS IS OPEN\n".format
    text = BASE + "[RULES]\n" + rule("x", clause) + rule("y", "SYSTEM CLOCKTIME >= 3:30 PM")
    with pytest.raises(InputError, match=f"line 13: .* in Rule x .*\n +IF {clause}"):
        Engine(InpFile.from_text(text))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("600", "1e-308"),
        ("A 10 4", "A 10 1e-308"),
        ("[OPTIONS]", "[TIMES]\nDuration 24:1e30\n[OPTIONS]"),
        ("[OPTIONS]", "[TIMES]\nDuration 1e14 DAYS\n[OPTIONS]"),
        ("[OPTIONS]", "[CONTROLS]\nLINK 2 OPEN AT TIME 1:1e30\n[OPTIONS]"),
        (
            "[OPTIONS]",
            "[RULES]\nRULE 1\nIF SYSTEM TIME > 1e300\nTHEN PIPE 2 STATUS IS OPEN\n[OPTIONS]",
        ),
    ],
)
def test_an_absurd_number_is_refused(old, new):
    with pytest.raises(InputError, match=r"line \d+: found \S*1e-?\d+, expected"):
        Engine(InpFile.from_text(BASE.replace(old, new)))


def test_a_rule_outlives_an_outage_where_settings_come_in_32_bits(monkeypatch):
    def as_on_windows(project, function, *arguments):
        result = call(project, function, *arguments)
        if function == "setthenaction":
            settings.append(arguments[-1])
        return (*result[:2], -(2**31)) if function == "getthenaction" else result

    call, settings = ToolkitProject.call, []
    monkeypatch.setattr(ToolkitProject, "call", as_on_windows)
    rules = "[RULES]\nRULE 1\nIF SYSTEM TIME >= 1\nTHEN VALVE V STATUS IS OPEN\n"
    text = BASE.replace("2 A B 400 150 120", "[VALVES]\nV A B 150 PRV 20") + rules
    with Engine(InpFile.from_text(text)) as engine:
        before = engine.timeline(7200).heads
        engine.hold_closed(1)
        engine.release(1)
        assert np.array_equal(engine.timeline(7200).heads, before)
    assert settings == [-1e10, -1e10]  # EPANET's MISSING


def test_the_command_of_a_report_suits_cmd_exe():
    words = ["pipedeck", r"C:\My nets\a.inp", "--keep", "a&b", "--growth", "5%", ""]
    assert command_text(words) == r'pipedeck "C:\My nets\a.inp" --keep "a&b" --growth "5%" ""'


@pytest.mark.skipif(os.name != "posix", reason="needs sh")
def test_the_command_of_a_report_suits_sh():
    words = ["a b", "it's", r"x\y", "$HOME", '6"', "*", "end\\", "é", "~", "#"]
    shown = subprocess.check_output(command_text(["printf", r"%s\n", *words]), shell=True)
    assert shown.decode().splitlines() == words

"""A failed write, a request to stop and a lost worker each leave the user the result."""

import errno
import multiprocessing
import os
import signal
import sys
from importlib import import_module

import pytest

from cardio.epanet import read_inp_file
from legacy_ports.branched import branched
from legacy_ports.common import signals
from legacy_ports.common.signals import STOP_SIGNALS
from tests.branched.trees import random_tree
from tests.conftest import FIXTURES

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

LOOPS = [FIXTURES / "methods" / "loops.inp", "--costs", FIXTURES / "methods" / "costs.csv"]
LOOPS += ["--min-pressure", "25m"]
ENDLESS = ["design", *LOOPS, "--starts", "1000000"]
TWO_LOOP = FIXTURES / "alperovits_shamir" / "two_loop.nml"
NEXT_START = "alperovits_shamir.searches.slp:other_flows"


@pytest.fixture(autouse=True)
def _signals_are_heard():
    """Even if the tests run under nohup, or in the background."""
    earlier = {each: signal.signal(each, signal.default_int_handler) for each in STOP_SIGNALS}
    yield
    for number, handler in earlier.items():
        signal.signal(number, handler)


@pytest.fixture
def before(monkeypatch):
    """before("module:name", act) has `act` precede the first call of it; returns all its calls."""

    def patch(target, act):
        module, _, path = target.partition(":")
        *owners, name = path.split(".")
        owner = import_module(f"legacy_ports.{module}")
        owner = getattr(owner, owners[0]) if owners else owner
        original, calls = getattr(owner, name), []

        def patched(*arguments, **keywords):
            calls.append(arguments)
            if len(calls) == 1:
                act()
            return original(*arguments, **keywords)

        monkeypatch.setattr(owner, name, patched)
        return calls

    return patch


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


def test_one_failed_write_costs_no_other_file_nor_the_listing(pipedeck, tmp_path, before):
    files = {kind: tmp_path / f"out.{kind}" for kind in ("inp", "csv", "report")}
    before("cli.main:write_files", files["inp"].mkdir)
    flags = [word for kind, path in files.items() for word in (f"--{kind}", path)]
    ran = pipedeck("design", *LOOPS, "--starts", "1", *flags)
    assert ran.status == 2
    assert f"error: {files['inp']}: was not written: " in ran.err
    assert "FEASIBLE" in ran.out
    assert files["csv"].read_text()
    assert files["report"].read_text()


def test_a_full_standard_output_costs_no_file(pipedeck, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(sys.stdout, "write", full)
    ran = pipedeck("wood", FIXTURES / "wood" / "example.dat", "--inp", tmp_path / "out.inp")
    assert ran.status == 2
    assert "error: standard output: was not written: No space" in ran.err
    assert read_inp_file(tmp_path / "out.inp").section("PIPES")


@pytest.mark.parametrize(
    ("command", "within", "number"),
    [
        ([*ENDLESS, "--jobs", "1"], "design.search.workers:attempt", "SIGTERM"),
        ([*ENDLESS, "--jobs", "1"], "design.search.workers:attempt", "SIGHUP"),
        (["lpg", TWO_LOOP, "--starts", "10000"], NEXT_START, "SIGHUP"),
        (["lpg", *LOOPS, "--starts", "10000"], NEXT_START, "SIGINT"),
        (["wood", *LOOPS, "--corrected"], "wood.tabu:TabuWalk.step", "SIGTERM"),
    ],
)
def test_a_search_that_is_asked_to_stop_hands_in_its_best(
    command, within, number, pipedeck, tmp_path, before
):
    calls = before(within, lambda: signal.raise_signal(getattr(signal, number)))
    ran = pipedeck(*command, "--inp", tmp_path / "out.inp", "--json")
    assert (ran.status, len(calls)) == (0, 1)
    assert any("so far" in warning for warning in ran.json["warnings"])
    assert read_inp_file(tmp_path / "out.inp").section("PIPES")


def test_an_interrupted_tree_claims_no_optimum(before):
    tree = random_tree(5, size=40)
    before("common.clock:Clock.expired", ctrl_c)
    with signals.one_command(keeps_results=True):
        result = branched(tree.file, tree.costs, **tree.options)
    assert result.audit.feasible
    assert not result.proven_optimal


def test_an_interrupted_comparison_keeps_its_rows(pipedeck, before):
    before("methods.compare:keep_result", lambda: (signals.keep_result(), ctrl_c()))
    first, *others = pipedeck("compare", *LOOPS, "--json").json["methods"]
    assert first["total_cost"] > 0
    assert {row["status"] for row in others} == {"interrupted", "does not apply"}


def test_ctrl_c_between_the_search_and_the_proof_ends_the_proof(pipedeck, before):
    before("design.api:prove_bound", ctrl_c)
    ran = pipedeck("design", *LOOPS, "--starts", "1", "--jobs", "1", "--bound")
    assert ran.status == 0
    assert "interrupted" in ran.out.lower()


@pytest.mark.parametrize("late", ["design.api:result_of", "cli.output:write_atomically"])
def test_a_second_ctrl_c_leaves_the_network(late, pipedeck, tmp_path, before):
    before("design.search.workers:attempt", ctrl_c)
    before(late, ctrl_c)
    assert pipedeck(*ENDLESS, "--jobs", "1", "--inp", tmp_path / "out.inp").status == 0
    assert read_inp_file(tmp_path / "out.inp").section("PIPES")


def test_whoever_insists_is_obeyed(pipedeck, before, monkeypatch):
    monkeypatch.setattr(signals, "PATIENCE_SECONDS", 0.0)
    before("design.search.workers:attempt", lambda: [ctrl_c() for _ in range(3)])
    assert pipedeck(*ENDLESS, "--jobs", "1").status == 130


def test_a_batch_keeps_no_run_that_was_cut_short(pipedeck, tmp_path, before):
    before(NEXT_START, ctrl_c)
    assert pipedeck("batch", TWO_LOOP, "--jobs", "1", "--out", tmp_path).status == 130
    assert not list(tmp_path.glob("*.json"))


def test_killing_the_workers_of_a_search_leaves_its_design(pipedeck, tmp_path, before):
    def kill_workers():
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()

    others = set(multiprocessing.active_children())
    before("common.workers:Pool.collect", kill_workers)
    ran = pipedeck(*ENDLESS, "--jobs", "2", "--inp", tmp_path / "out.inp")
    assert ran.status == 0
    assert "process" in ran.err
    assert read_inp_file(tmp_path / "out.inp").section("PIPES")

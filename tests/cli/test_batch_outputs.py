"""A batch never costs a file: what it refuses, it refuses before it has written anything."""

import os
import shutil
from pathlib import Path

import pytest

from legacy_ports.cli.batch import worker
from tests.cli.test_batch import summary
from tests.conftest import FIXTURES


@pytest.fixture
def box(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("box").mkdir()
    for name in ("box/town.dat", "box/town.lst", "kinney/gravity.dat", "kinney/prices.dat"):
        shutil.copy(FIXTURES / name, "box")
    return Path("box")


@pytest.fixture
def batch(box, pipedeck):
    """Run a job on town.dat and one on gravity.dat, each with its options."""

    def run(town="", gravity="", *options):
        (box / "jobs.nml").write_text(
            f"&job file='town.dat', options='{town}' /\n"
            f"&job file='gravity.dat', options='{gravity}' /\n"
        )
        return pipedeck("batch", box / "jobs.nml", "--jobs", 1, *options)

    return run


def files():
    paths = (path for path in Path().rglob("*") if path.is_file() and path.name != "jobs.nml")
    return {path: path.read_bytes() for path in paths}


@pytest.mark.parametrize(
    ("town", "gravity", "options", "said"),
    [
        ("--csv prices.dat", "--prices prices.dat", "", "is an input"),
        ("--csv prices.dat", "", "", "will not be overwritten"),
        ("--csv gravity.dat", "", "", "is an input"),
        ("--csv jobs.nml", "", "", "is an input"),
        ("", "--csv town.lst", "", "is an input"),
        ("--csv rule.nml", "--flow-rule rule.nml", "", "is an input"),
        ("--csv a.csv", "--csv ../box/A.csv", "", "of the job town and of the job gravity"),
        ("--csv ../results/gravity.txt", "", "", "two outputs"),
        ("--tables t", "--tables t", "", "two outputs"),
        ("--csv ANS", "--keep .", "", "two outputs"),
        ("--csv run", "--keep run", "", "two outputs"),
        ("--tables t", "--csv t", "", "two outputs"),
        ("--csv .pipedeck-batch", "", "", "kept by batch"),
        ("", "--csv town.expected.csv", "--record", "two outputs"),
        ("", "", "--junit results/summary.csv", "of the summary and of --junit"),
        ("", "", "--junit results/town.json", "two outputs"),
        ("", "", "--junit results", "two outputs"),
        ("", "", "--junit box/town.txt", "not a file as a batch wrote it"),
        ("", "", "--junit nowhere/ci.xml", "its folder does not exist"),
        ("", "", "--out box", "not a file as a batch wrote it"),
        ("--inp town.txt", "", "", "not a file as a batch wrote it"),
        ("", "--keep .", "", "not a file as a batch wrote it"),
        ("--tables .", "", "", "not a file as a batch wrote it"),
    ],
)
def test_a_clash_is_refused_before_anything_is_written(town, gravity, options, said, box, batch):
    for name in ("town.txt", "OUTFIL", "nodes.csv"):
        (box / name).write_text("my notes")
    before = files()
    ran = batch(town, gravity, *options.split())
    assert (ran.status, files()) == (2, before)
    assert said in ran.err


def test_a_batch_replaces_what_a_batch_wrote_until_the_user_changes_it(box, batch):
    assert batch("--csv pipes.csv", "--keep run", "--junit", "results/ci.xml").status == 0
    first = (box / "pipes.csv").read_text()
    Path("results").rename("moved")
    options = ("--out", "moved", "--junit", "moved/ci.xml", "--corrected")
    batch("--csv pipes.csv", "--keep run", *options)
    assert (box / "pipes.csv").read_text() != first
    with open("moved/gravity.txt", "a") as listing:
        listing.write("Checked on site.\n")
    before = files()
    assert (batch("", "", *options).status, files()) == (2, before)


def test_a_copy_of_a_result_is_the_users(box, batch):
    batch("--csv pipes.csv")
    shutil.copy(box / "pipes.csv", box / "agreed.csv")
    assert batch("--csv agreed.csv").status == 2


@pytest.mark.skipif(os.name != "posix", reason="needs links and /dev/null")
def test_links_are_followed_and_devices_hold_nothing(box, batch):
    assert batch("--csv /dev/null", "--csv /dev/null").status == 0
    Path("notes").write_text("mine")
    Path("results/town.txt").unlink()
    Path("results/town.txt").symlink_to("../notes")
    assert (batch().status, Path("notes").read_text()) == (2, "mine")


def test_a_file_saved_while_the_batch_runs_is_kept(box, batch, monkeypatch):
    def save_notes(*arguments):
        Path("results/town.txt").write_text("mine")
        return command_for(*arguments)

    command_for = worker.command_for
    monkeypatch.setattr(worker, "command_for", save_notes)
    assert batch().status == 2
    assert [row["status"] for row in summary().values()] == ["bad input", "ok"]
    assert Path("results/town.txt").read_text() == "mine"


def test_the_files_are_looked_at_in_proportion_to_the_jobs(box, pipedeck, monkeypatch):
    looks = []
    stat = os.stat
    monkeypatch.setattr(os, "stat", lambda *a, **k: looks.append(a) or stat(*a, **k))

    def looks_for(count):
        for number in range(count):
            shutil.copy(box / "town.dat", box / f"{number}.dat")
        looks.clear()
        decks = [box / f"{number}.dat" for number in range(count)]
        assert pipedeck("batch", *decks, "--csv=p.csv", "--out", count, "--jobs", 1).status == 0
        return len(looks)

    assert looks_for(40) < 4.2 * looks_for(10)

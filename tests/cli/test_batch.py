import csv
import json
import multiprocessing
import os
import shutil
import threading
from pathlib import Path

import pytest

from legacy_ports.cli.batch.port_options import JOB_COMMANDS, job_parser
from legacy_ports.cli.main import command_parser
from tests.conftest import FIXTURES

NEW_YORK = FIXTURES / "schaake_lai" / "new_york.dat"
WOOD = FIXTURES / "wood" / "example.dat"


@pytest.fixture
def decks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "decks"
    (folder / "old").mkdir(parents=True)
    shutil.copy(NEW_YORK, folder / "town.dat")
    shutil.copy(WOOD, folder / "old" / "TOWN.dat")
    for name in ("gravity.dat", "prices.dat"):
        shutil.copy(FIXTURES / "kinney" / name, folder)
    (folder / "README.md").write_text("Not a deck.")
    return folder


def summary(folder="results"):
    with open(f"{folder}/summary.csv", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def test_a_folder_with_a_bad_deck_and_twin_names(decks, pipedeck, tmp_path):
    (decks / "broken.dat").write_text(NEW_YORK.read_text().replace("11600.0", "116OO.0"))
    ran = pipedeck("batch", "decks", "--jobs", 1)
    rows = summary()
    assert ran.status == 2
    assert {name: (row["command"], row["status"]) for name, row in rows.items()} == {
        "broken": ("ncost", "bad input"),
        "gravity": ("kinney", "ok"),
        "prices": ("", "skipped"),
        "town": ("ncost", "ok"),
        "TOWN-2": ("wood", "ok"),
    }
    assert "write 11600.0" in (tmp_path / "results/broken.txt").read_text()
    alone = pipedeck("wood", WOOD, "--json").json
    assert json.loads((tmp_path / "results/TOWN-2.json").read_text()) == alone
    assert float(rows["TOWN-2"]["cost"]) == alone["total_cost"]


def test_two_jobs_give_what_one_gives(decks, pipedeck, tmp_path):
    results = []
    for jobs in ("1", "2"):
        assert pipedeck("batch", "decks", "--jobs", jobs, "--out", jobs).status == 0
        results.append({path.name: path.read_bytes() for path in (tmp_path / jobs).iterdir()})
    assert results[0] == results[1]
    assert len(results[0]) == 8


def test_a_list_of_jobs_with_options(decks, pipedeck):
    (decks / "jobs.nml").write_text(
        "&job file='town.dat' /\n"
        "&job file='town.dat', options='--cost-law pipe --csv pipes.csv', name='../=mended' /\n"
        "&job file='old/TOWN.dat', command='flow' /\n"
        "&job file='gravity.dat', options='--prices prices.dat' /\n"
        "&job file='town.dat', options='--no-such-option', name='typo' /\n"
        "&job file='=gone.dat' /\n"
    )
    assert pipedeck("batch", "decks/jobs.nml", "--jobs", 1).status == 2
    rows = summary()
    assert [row["status"] for row in rows.values()] == ["ok"] * 4 + ["bad input"] * 2
    assert float(rows["__mended"]["cost"]) < float(rows["town"]["cost"])
    assert "--no-such-option" in rows["typo"]["message"]
    assert (decks / "pipes.csv").exists()


def test_a_name_that_starts_with_an_equals_sign_stays_text(decks, pipedeck):
    shutil.copy(NEW_YORK, "=1+1.dat")
    pipedeck("batch", "=1+1.dat")
    assert summary()["_1+1"]["file"] == "'=1+1.dat"


def test_results_never_replace_a_deck(decks, pipedeck):
    shutil.copy(NEW_YORK, "deck.txt")
    ran = pipedeck("batch", "deck.txt", "--out", ".")
    assert ran.status == 2
    assert "will not be overwritten" in ran.err


def test_results_inside_the_folder_are_not_run_again(decks, pipedeck):
    for _ in range(2):
        assert pipedeck("batch", "decks", "--out", "decks/out", "--jobs", 1).status == 0
    assert len(summary("decks/out")) == 4


def test_an_old_style_list_of_jobs_is_not_job_control(decks, pipedeck):
    (decks / "jobs").write_text(f"$JOB FILE='town.dat', NAME='{'水' * 90}' $END\n", "utf-8")
    assert pipedeck("batch", "decks/jobs").status == 0


@pytest.mark.skipif(os.name != "posix", reason="needs links")
def test_a_broken_link_fails_and_a_workbook_is_passed_over(decks, pipedeck):
    (decks / "gone.dat").symlink_to("nowhere")
    (decks / "costs.xlsx").write_bytes(b"PK\x03\x04")
    assert pipedeck("batch", "decks", "--jobs", 1).status == 2
    assert [name for name, row in summary().items() if row["status"] == "bad input"] == ["gone"]


def test_a_table_is_skipped_but_a_broken_spreadsheet_deck_fails(decks, pipedeck):
    shutil.copy(FIXTURES / "alperovits_shamir" / "table_5a.csv", decks)
    rows = [",".join(line.split()) for line in NEW_YORK.read_text().splitlines()]
    (decks / "sheet.csv").write_text("\n".join(rows).replace("11600", "116OO"))
    shutil.copy(FIXTURES / "design" / "pipe_rules.csv", decks)
    pipedeck("batch", "decks", "--jobs", 1)
    statuses = [summary()[name]["status"] for name in ("table_5a", "pipe_rules", "sheet")]
    assert statuses == ["skipped", "skipped", "bad input"]


def test_batch_takes_every_option_of_every_job():
    batch = command_parser("batch")
    for command in JOB_COMMANDS:
        for action in job_parser(command)._actions:
            for flag in set(action.option_strings) - {"-h", "--help", "--json"}:
                ours = batch._option_string_actions[flag]
                assert (ours.dest, ours.nargs) == ("port_options", action.nargs), flag
                assert action.nargs in (0, None), flag  # a switch, or one value


def test_an_option_goes_to_the_commands_that_take_it_and_a_jobs_own_wins(decks, pipedeck):
    (decks / "jobs.nml").write_text(
        "&job file='town.dat' /\n"
        "&job file='town.dat', options='--cost-law tunnel', name='own' /\n"
        "&job file='old/TOWN.dat', command='flow', name='flow' /\n"
    )
    options = ["--cost-law", "pipe", "--method", "path", "--seed", 3]
    ran = pipedeck("batch", "decks/jobs.nml", *options, "--jobs", 1)
    assert (ran.status, ran.err) == (0, "pipedeck: warning: --seed had no effect: it is for lpg\n")
    for name, alone in {
        "town": ("ncost", NEW_YORK, "--cost-law", "pipe"),
        "own": ("ncost", NEW_YORK),
        "flow": ("flow", WOOD, "--method", "path"),
    }.items():
        assert Path(f"results/{name}.json").read_text() == pipedeck(*alone, "--json").out


@pytest.mark.parametrize(
    ("option", "said"), [("--duty=-1", "above 0"), ("--method=1978", "linear, path, 1977")]
)
def test_a_value_that_no_command_takes_is_refused_at_once(option, said, decks, pipedeck):
    ran = pipedeck("batch", "decks", option)
    assert (ran.status, said in ran.err, os.path.exists("results")) == (2, True, False)


def test_an_output_of_the_whole_batch_gets_each_jobs_name(decks, pipedeck):
    (decks / "jobs.nml").write_text("&job file='town.dat' /\n&job file='gravity.dat' /\n")
    options = ["--csv", "pipes.csv", "--keep", "run", "--inp", "decks/old/net.inp"]
    assert pipedeck("batch", "decks/jobs.nml", *options, "--jobs", 1).status == 0
    assert (
        Path("results/town.pipes.csv").read_text() != Path("results/gravity.pipes.csv").read_text()
    )
    assert Path("results/gravity.run/LP1").exists()
    assert Path("decks/old/town.net.inp").exists()


def test_all_of_a_jobs_paths_start_from_its_list(decks, pipedeck):
    for name in ("nodes.csv", "links.csv", "costs.csv"):
        shutil.copy(FIXTURES / "methods" / name, decks)
    Path("run").write_text("A file of that name in the current folder is not in the way.")
    (decks / "jobs.nml").write_text(
        "&job file='gravity.dat', options='--keep run --tables tables --report page.html' /\n"
        "&job command='wood', name='village',\n"
        " options='--nodes nodes.csv --links links.csv --costs costs.csv --min-pressure 20m' /\n"
    )
    assert pipedeck("batch", "decks/jobs.nml", "--jobs", 1).status == 0
    assert sorted(os.listdir()) == ["decks", "results", "run"]
    assert all((decks / name).exists() for name in ("run/ANS", "tables/pipes.csv", "page.html"))


def test_a_folders_own_list_steers_the_files_that_it_names(decks, pipedeck):
    (decks / "batch.nml").write_text(
        "&job file='old/TOWN.dat', command='flow', options='--inp net.inp', name='flows' /\n"
    )
    for _ in range(2):  # net.inp is no deck of the folder the second time
        assert pipedeck("batch", "decks", "--jobs", 1).status == 0
        commands = {name: row["command"] for name, row in summary().items()}
        assert commands == {"flows": "flow", "gravity": "kinney", "prices": "", "town": "ncost"}


@pytest.mark.skipif(os.name != "posix", reason="needs named pipes")
def test_a_lost_worker_fails_its_job_alone(decks, pipedeck):
    os.mkfifo("a.dat")
    os.mkfifo("b.dat")
    others = set(multiprocessing.active_children())

    def kill_both_as_they_read():
        with open("a.dat", "w"), open("b.dat", "w"):
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()

    threading.Thread(target=kill_both_as_they_read, daemon=True).start()
    ran = pipedeck("batch", "a.dat", "b.dat", "decks/town.dat", "--jobs", 2, "--junit", "ci.xml")
    assert ran.status == 1
    assert [row["status"] for row in summary().values()] == ["no answer", "no answer", "ok"]
    assert Path("ci.xml").read_text().count('<failure message="a worker was stopped') == 2

import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

from cardio import imports
from cardio.files import write_atomically
from legacy_ports.cli.commands import SUMMARIES
from tests.conftest import FIXTURES

NEW_YORK = FIXTURES / "schaake_lai" / "new_york.dat"
COMMAND = [sys.executable, "-m", "legacy_ports"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and links")


@pytest.mark.parametrize("command", SUMMARIES)
def test_help_has_an_example(command, pipedeck):
    ran = pipedeck(command, "--help")
    assert ran.status == 0
    assert f"pipedeck {command} " in ran.out.partition("example:")[2]


@pytest.mark.parametrize("arguments", [[], ["nocost"], ["ncost"], ["ncost", "no-such-file"]])
def test_bad_usage(arguments, pipedeck):
    ran = pipedeck(*arguments)
    assert (ran.status, ran.out) == (2, "")
    assert "pipedeck" in ran.err


@posix
def test_an_input_is_never_overwritten_by_any_name(pipedeck, tmp_path):
    deck = tmp_path / "deck.dat"
    shutil.copy(NEW_YORK, deck)
    (tmp_path / "soft").symlink_to(deck)
    (tmp_path / "hard").hardlink_to(deck)
    for name in ("deck.dat", "soft", "hard"):
        assert pipedeck("ncost", deck, "--csv", tmp_path / name).status == 2
        assert pipedeck("convert", deck, tmp_path / name).status == 2
    assert deck.read_bytes() == NEW_YORK.read_bytes()


def test_an_interrupted_write_leaves_the_old_file(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(tmp_path / "out", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out": "old"}


def test_a_write_protected_file_is_kept(pipedeck, tmp_path, monkeypatch):
    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # no mode binds the superuser
    assert "write-protected" in pipedeck("convert", NEW_YORK, tmp_path / "out").err
    assert (tmp_path / "out").read_text() == "old"


def test_a_dash_does_not_become_a_file(pipedeck, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert pipedeck("ncost", NEW_YORK, "--csv", "-").status == 2
    assert not list(tmp_path.iterdir())


@posix
def test_closed_streams_cause_no_traceback():
    command = [*COMMAND, "check", "-"]
    ran = subprocess.run(command, stderr=subprocess.PIPE, preexec_fn=lambda: os.closerange(0, 2))
    assert (ran.returncode, ran.stderr) == (2, b"pipedeck: error: standard input has 1 problem\n")


def test_a_missing_extra_is_one_line(pipedeck, monkeypatch, tmp_path):
    monkeypatch.setattr(imports, "find_spec", lambda name: None)
    ran = pipedeck("ncost", NEW_YORK, "--plot", tmp_path / "a.png")
    assert ran.status == 2
    assert ran.err.count("\n") == 1
    assert "pip install matplotlib" in ran.err


@posix
def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    ran = subprocess.run([*COMMAND, "ncost", NEW_YORK], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (ran.returncode, ran.stderr) == (141, b"")


@posix
@pytest.mark.parametrize("ctrl_c", [True, False])
def test_ctrl_c_or_kill_ends_a_batch_and_its_workers(tmp_path, ctrl_c):
    (tmp_path / "jobs.nml").write_text(f"&job file='{NEW_YORK}' /\n" * 5000)
    batch = subprocess.Popen(
        [*COMMAND, "batch", "jobs.nml", "--jobs", "2"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while batch.poll() is None and not list(tmp_path.glob("results/*.json")):
        time.sleep(0.02)
    if ctrl_c:
        os.killpg(batch.pid, signal.SIGINT)
    else:
        batch.terminate()
    # The workers share standard error, so it closes only when the last of them has gone.
    assert batch.communicate(timeout=60)[1] == b"pipedeck: interrupted\n"
    assert batch.returncode == 130
    written = [each for each in (tmp_path / "results").iterdir() if each.name != ".pipedeck-batch"]
    assert {path.suffix for path in written} == {".txt", ".json"}
    assert all(path.read_text().endswith("\n") for path in written)

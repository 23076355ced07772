"""The pool: a lost worker costs its own task, and nothing hangs."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from multiprocessing.connection import Connection

import pytest

from legacy_ports.common.signals import on_interrupt
from legacy_ports.common.workers import Pool, WorkerLost, parallel_map
from tests.conftest import ROOT


def square_or_die(number):
    if number == 3:
        os._exit(9)
    return number**2


def test_a_lost_worker_costs_one_item():
    with parallel_map(square_or_die, range(6), 2) as outcomes:
        found = ["lost" if isinstance(each, WorkerLost) else each for each in outcomes]
    assert found == [0, 1, 4, "lost", 16, 25]


def test_a_worker_that_is_killed_while_idle_is_replaced():
    with Pool(1) as pool:
        pool.submit(os.getpid)
        pid = pool.results()[0]
        (worker,) = (each for each in multiprocessing.active_children() if each.pid == pid)
        worker.kill()
        while worker.is_alive():
            time.sleep(0.01)
        pool.submit(abs, -2)
        assert pool.results() == {1: 2}


def die_if_a_message_is_long():
    def send(connection, data):
        if len(data) > 10_000:
            os._exit(9)
        os.write(connection.fileno(), data)

    Connection._send = send
    return bytes(10**6)


@pytest.mark.skipif(os.name != "posix", reason="patches the sending of POSIX")
def test_no_result_is_so_long_that_a_worker_could_die_halfway_through_sending_it():
    with Pool(1) as pool:
        pool.submit(die_if_a_message_is_long)
        assert pool.results() == {0: bytes(10**6)}


def test_the_end_of_an_unrelated_child_is_no_loss():
    child = multiprocessing.get_context("spawn").Process(target=time.sleep, args=(60,))
    child.start()
    with Pool(1) as pool:
        pool.submit(abs, -2)
        child.kill()
        child.join()
        assert pool.results() == {0: 2}


def test_a_script_without_a_main_guard_is_told_so(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "from legacy_ports.common.workers import parallel_map\n"
        "with parallel_map(abs, [1, 2], 2) as results:\n    print(list(results))\n"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    ran = subprocess.run([sys.executable, script], capture_output=True, text=True, env=environment)
    assert ran.returncode == 1
    # Python's resource tracker may add a warning about the worker that was stopped.
    (error,) = (line for line in ran.stderr.splitlines() if "InputError: " in line)
    assert 'under `if __name__ == "__main__":`' in error


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_request_to_stop_is_heard(number):
    heard = []
    previous = signal.signal(number, signal.default_int_handler)
    with on_interrupt(lambda: heard.append(number)):
        signal.raise_signal(number)
    assert heard == [number]
    assert signal.signal(number, previous) is signal.default_int_handler


def test_a_handler_set_from_c_is_left_alone(monkeypatch):
    calls = []
    monkeypatch.setattr(signal, "getsignal", lambda number: None)
    monkeypatch.setattr(signal, "signal", lambda *arguments: calls.append(arguments))
    with on_interrupt(print):
        pass
    assert calls == []

"""The life of the child process."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import krigo
from krigo import _engine, _voice

LONG = {"value": "zinc", "target": {"size": [3000, 3000]}, "output": {"variance": True, "files": ["long.tif"]}}


def child_id():
    return _engine._engine._process.pid


@pytest.fixture
def predicts(soil, sites, model):
    """Checks that an estimator, fitted before the test, still gives its values."""
    estimator = krigo.Kriging(model=model).fit(soil[["x", "y"]], soil.zinc)
    expected = estimator.predict(sites[["x", "y"]])
    return lambda: assert_allclose(estimator.predict(sites[["x", "y"]]), expected, equal_nan=False)


def on_progress(monkeypatch, action):
    def hear(_, reply):
        if reply["type"] == "progress":
            action()

    monkeypatch.setattr(_voice.Voice, "hear", hear)


@pytest.fixture
def hears_ctrl_c():
    """A shell starts its background jobs with SIGINT ignored, and Python then leaves it so."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("hears_ctrl_c")
def test_ctrl_c_cancels_one_call(soil, model, predicts, monkeypatch):
    child = child_id()
    on_progress(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        krigo.run(soil, model=model, **LONG)
    assert not Path("long.tif").exists()
    monkeypatch.undo()
    predicts()
    assert child_id() == child


def test_a_child_that_dies_in_a_call_raises(soil, model, predicts, monkeypatch):
    on_progress(monkeypatch, lambda: os.kill(child_id(), signal.SIGKILL))
    with pytest.raises(RuntimeError, match="signal 9"):
        krigo.run(soil, model=model, **LONG)
    monkeypatch.undo()
    predicts()


def test_a_child_that_died_meanwhile_is_replaced(predicts):
    os.kill(child_id(), signal.SIGKILL)
    os.waitid(os.P_PID, child_id(), os.WEXITED | os.WNOWAIT)
    with pytest.warns(krigo.KrigoWarning, match="another is started"):
        predicts()


def test_forks_and_threads(predicts):
    fork = multiprocessing.get_context("fork").Process(target=predicts)
    fork.start()
    with ThreadPoolExecutor(4) as threads:
        for task in [threads.submit(predicts) for _ in range(12)]:
            task.result()
    fork.join()
    assert fork.exitcode == 0


def test_an_estimator_is_closed_with_its_last_reference(soil):
    estimator = krigo.IDW().fit(soil[["x", "y"]], soil.zinc)
    unused = _engine._engine.unused_estimators
    assert not unused
    del estimator
    assert len(unused) == 1


def is_running(process_id):
    try:
        return Path(f"/proc/{process_id}/stat").read_text().split()[2] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_the_child_ends_with_a_parent_that_is_killed_while_its_fork_lives():
    script = """
import os, signal, sys, krigo
krigo.IDW().fit([[0, 0], [1, 0]], [1, 2])
print(krigo._engine._engine._process.pid, flush=True)
if os.fork():
    os.kill(os.getpid(), signal.SIGKILL)
sys.stdin.read()
"""
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        child = int(parent.stdout.readline())
        deadline = time.monotonic() + 60
        while is_running(child) and time.monotonic() < deadline:
            time.sleep(0.05)
        assert not is_running(child)


def test_the_wheel_gives_the_command():
    assert Path(krigo.__file__).is_relative_to(sys.prefix)
    command = Path(sys.executable).with_name("krigo")
    assert subprocess.check_output([command, "version"]).startswith(b"krigo ")
    assert subprocess.run([command, "run", "absent.csv"], capture_output=True, check=False).returncode == 2

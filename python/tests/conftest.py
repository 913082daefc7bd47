import signal
import subprocess
import sys
from pathlib import Path

import pytest

import sojourn


@pytest.fixture(scope="session")
def root() -> Path:
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def pumps(root) -> sojourn.Model:
    """Its mean time to failure is (1 + c/(1 - c*g(lambda)))/lambda."""
    return sojourn.load(root / "examples/pumps.json")


@pytest.fixture
def values() -> dict:
    """With these, that mean is 2 + 2/(1 - 4/5) = 12."""
    return {"lambda": 0.5, "c": 1, "g": "exponential(2)"}


@pytest.fixture
def python(monkeypatch):
    """Starts an interpreter that finds the package where this one did."""
    monkeypatch.setenv("PYTHONPATH", str(Path(sojourn.__file__).parents[1]))
    started = []

    def heed_ctrl_c():
        # A shell's background jobs inherit an order to ignore it.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    def start(*arguments):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        command = [sys.executable, *arguments]
        started.append(subprocess.Popen(command, text=True, preexec_fn=heed_ctrl_c, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()

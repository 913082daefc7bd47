"""Threads, signals, other processes, and the command. A time-out here only stands for a hang."""

import multiprocessing
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

import sojourn

HANG = 120
ENDLESS = """
import os, signal, threading, time, sojourn
model, values = sojourn.example("warm-standby"), {"lambda": 1, "nu": 1, "g": "exponential(1)"}

def endless():
    model.simulate("mttf", set=values, runs=10**10, max_events=10**15)

def wait_for_work():
    start = time.process_time()
    while time.process_time() < start + 0.3:
        time.sleep(0.01)
"""


def test_ctrl_c_interrupts_and_the_work_ends(python):
    script = """
threading.Thread(target=lambda: (wait_for_work(), os.kill(os.getpid(), signal.SIGINT))).start()
try:
    endless()
except KeyboardInterrupt:
    print(model.solve("mttf", set=values))
used = -1
while time.process_time() - used > 0.02:
    used = time.process_time()
    time.sleep(0.2)
"""
    assert python("-c", ENDLESS + script).communicate(timeout=HANG) == ("mttf = 2\n", "")


def test_long_work_holds_up_neither_other_calls_nor_the_exit(python):
    script = """
threading.Thread(target=endless, daemon=True).start()
wait_for_work()
print(model.solve("mttf", set=values))

class SlowExit:  # The thread wakes while the interpreter shuts down.
    def __del__(self, sleep=time.sleep):
        sleep(0.2)

signal.slow_exit = SlowExit()
"""
    process = python("-c", ENDLESS + script)
    assert (process.communicate(timeout=HANG), process.returncode) == (("mttf = 2\n", ""), 0)


def test_threads_share_an_analysis(pumps, values):
    analysis = pumps.analysis(set=values)
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda it: analysis.solve(f"{it}*mttf").value, range(20))
    assert list(found) == [12 * it for it in range(20)]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_other_processes_work_after_this_one_has(pumps, values, method):
    function = pumps.function("mttf", "lambda", set=values)
    rates = [[0.5] * 500, [1.0] * 500]
    assert function(rates[0])[-1] == 12
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert [it[-1] for it in pool.map_async(function, rates).get(HANG)] == [12, 4]
        mttf = pool.apply_async(pumps.solve, ["mttf"]).get(HANG)
        assert mttf.substitute(values).value == 12
        with pytest.raises(sojourn.InputError) as caught:
            pool.apply_async(pumps.solve, ["1 + mtff"]).get(HANG)
        assert caught.value.place == ("query", 1, 5)


def test_no_other_package_is_needed(python):
    script = """
import sys
sys.modules.update(numpy=None, pandas=None, sympy=None, typing_extensions=None)
import sojourn
model, values = sojourn.example("warm-standby"), {"nu": 1, "g": "exponential(1)"}
print(model.function("mttf", "lambda", set=values)([1]))
print(model.sweep("mttf", over={"lambda": [1]}, set=values).rows)
print(model.check("variance", model.solve("variance", form="nested")).holds)
"""
    assert python("-c", script).communicate(timeout=HANG) == ("[2.0]\n[(1, 2.0)]\nTrue\n", "")


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("solve - mttf --set c=0", 0, "mttf = 1/lambda\n"),
        ("--version", 0, f"sojourn {sojourn.__version__}\n"),
        ("check - --query mttf --equals 1", 1, "FAILED"),
        ("solve", 2, "Usage: sojourn solve"),
        ("solve - moment(100)", 3, "`--max-order N`"),
    ],
)
def test_the_command_and_its_exit_codes(pumps, python, arguments, code, words):
    process = python("-m", "sojourn", *arguments.split())
    printed, said = process.communicate(pumps.text, timeout=HANG)
    assert process.returncode == code and words in (said if code > 1 else printed)


def test_ctrl_c_ends_the_command(pumps, python):
    # Its output outgrows the pipe, so it cannot end by itself.
    settings = "--over lambda=1:50000:1 --set c=1 --set g=exponential(1)".split()
    process = python("-m", "sojourn", "sweep", pumps.name, "mttf", *settings)
    assert process.stdout.readline() == "lambda,mttf\n"
    process.send_signal(signal.SIGINT)
    assert process.wait(HANG) == -signal.SIGINT

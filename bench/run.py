"""Times Sojourn and its peers on the same models, and compares every answer at a random point.

Usage: run.py SOJOURN [WORD...], where the words pick the cases whose names hold one of them.
Sojourn's time is the median for its whole process. A peer is run once, without its start-up.
"""

from __future__ import annotations

import decimal
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import chains
import models
from formulas import Function, evaluate

HERE = Path(__file__).resolve().parent
PEER_SECONDS = 120
# Storm's plain mode aims at six digits, and promises none.
STORM_TOLERANCE = 1e-5
LEAST_DIGITS = 10
NAMES = ["l", "m"] + [f"{stem}{i}" for stem in ("l", "m", "w", "lambda") for i in range(10)]
NAMES += ["wear", "forward", "corrupt"]
NAMES += [f"q{i}{j}" for i in range(10) for j in range(10)]
POINT = {name: Fraction(random.randrange(2, 1000)) for name in NAMES}
# The repair law is exponential with the rate 700, and `g` alone stands for it in `mean(g)`.
FUNCTIONS: dict[str, Function] = {"g": lambda x: 700 / (x + 700)}

Check = Callable[[list[str]], bool]


@dataclass
class Case:
    name: str
    # JSON, or a text in the PRISM language.
    model: models.Json | str
    arguments: list[str]
    is_right: Check
    # For each peer, its own model if it cannot read ours.
    peers: dict[str, str | None] = field(default_factory=dict)
    # What Storm is asked, where its answer is the one that ours is compared with.
    question: str | None = None


def equals(wanted: Callable[[], Fraction]) -> Check:
    def check(lines: list[str]) -> bool:
        lines = [line.replace("mean(g)", "(1/700)") for line in lines]
        return evaluate(lines, POINT, FUNCTIONS) == wanted()

    return check


def rounds_to(digits: int, wanted: Callable[[], Decimal]) -> Check:
    def check(lines: list[str]) -> bool:
        with decimal.localcontext(prec=digits, Emax=decimal.MAX_EMAX):
            return Decimal(lines[0].split(" = ")[1]) == Decimal(f"{wanted():.11e}")

    return check


def lists_every_loop(nodes: int) -> Check:
    loops = sum(math.comb(nodes, k) * math.factorial(k - 1) for k in range(1, nodes + 1))
    gain = equals(lambda: models.complete_gain(nodes, POINT))

    def check(lines: list[str]) -> bool:
        listed = sum(line.strip().startswith("L") and "→" in line for line in lines)
        return listed == loops and gain(lines[lines.index("Results") :])

    return check


def of_property(name: str, model: str, question: str, *flags: str, peer: bool = True) -> Case:
    def has_digits(lines: list[str]) -> bool:
        text = lines[0].rpartition(" = ")[2]
        return bool(flags) or len(Decimal(text).as_tuple().digits) >= LEAST_DIGITS

    arguments = ["solve", "--property", question, *flags]
    return Case(name, model, arguments, has_digits, {"storm": model} if peer else {}, question)


def agree(ours: list[str], theirs: str) -> bool:
    """Whether Storm's answer is ours: nearly if it is a number, and else exactly at a point."""
    text = ours[0].rpartition(" = ")[2]
    try:
        return math.isclose(float(text), float(theirs), rel_tol=STORM_TOLERANCE)
    except ValueError:
        return evaluate([f"x = {text}"], POINT, {}) == evaluate([f"x = {theirs}"], POINT, {})


def large_chains() -> list[Case]:
    share, expanded = 'S=? [ "down" ]', ("--form", "expanded")
    return [
        of_property("cluster-16, long run", chains.cluster(16), share),
        of_property("cluster-64, long run", chains.cluster(64), share),
        of_property("cluster-64, by t = 20", chains.cluster(64), 'P=? [ F<=20 "down" ]'),
        of_property("cluster-164, long run", chains.cluster(164), share, peer=False),
        of_property("tandem-127, long run", chains.tandem(127), share),
        of_property("tandem-255, at t = 0.2", chains.tandem(255), 'P=? [ F[0.2,0.2] "down" ]'),
        of_property("embedded-2, by t = 86400", chains.embedded(2), 'P=? [ F<=86400 "down" ]'),
        of_property("cluster-2, expanded", chains.cluster(2, ""), share, *expanded),
        of_property("crowds-5-10, expanded", chains.crowds(5, 10), 'P=? [ F "down" ]', *expanded),
    ]


def ohi_availability(units: int, least: int) -> Fraction:
    """With exponential repair the model is a Markov chain; this solves its balance equations."""
    rates = [[Fraction(0)] * (units + 1) for _ in range(units + 1)]
    for up in range(units + 1):
        if up < units:
            rates[up][up + 1] = Fraction(700)
        for hit in range(1, up + 1 if up > least else 0):
            others = range(units - up + 1)
            shocks = sum(math.comb(units - up, n) * POINT[f"lambda{hit + n}"] for n in others)
            rates[up][up - hit] = math.comb(up, hit) * Fraction(shocks)
    # As much flows up through each level as flows down through it.
    weights = {units: Fraction(1)}
    for level in range(units - 1, -1, -1):
        weights[level] = sum(w * sum(rates[i][: level + 1]) for i, w in weights.items()) / Fraction(
            700
        )
    return sum(w for i, w in weights.items() if i > least) / sum(weights.values(), Fraction(0))


def cases() -> list[Case]:
    def parallel(units: int, form: str, peers: list[str]) -> Case:
        own = {peer: models.parallel_prism(units) if peer == "storm" else None for peer in peers}
        check = equals(lambda: models.parallel_mttf(units, POINT))
        arguments = ["solve", "mttf", "--form", form]
        return Case(f"parallel-{units}, {form}", models.parallel(units), arguments, check, own)

    def long_chain(units: int) -> Case:
        check = rounds_to(40, lambda: models.chain_mttf(units, Decimal("1e-6"), Decimal(1)))
        arguments = ["solve", "mttf", "--set", "l=1e-6", "--set", "m=1", "--digits", "12"]
        return Case(f"chain-{units}, 12 digits", models.chain(units), arguments, check)

    def complete(nodes: int, peers: dict[str, str | None]) -> Case:
        check = equals(lambda: models.complete_gain(nodes, POINT))
        arguments = ["solve", "gain", "--form", "expanded"]
        return Case(f"complete-{nodes}, expanded", models.complete(nodes), arguments, check, peers)

    ohi = json.loads((HERE.parent / "graphs" / "ohi-model-1.json").read_text())
    return [
        parallel(3, "expanded", ["storm", "sympy", "singular", "flint"]),
        Case(
            "chain-200, expanded",
            models.chain(200),
            ["solve", "mttf", "--form", "expanded"],
            equals(lambda: models.chain_mttf(200, POINT["l"], POINT["m"])),
            {"storm": models.chain_prism(200), "singular": None, "flint": None},
        ),
        parallel(4, "nested", ["storm"]),
        parallel(6, "nested", []),
        complete(4, {"mason": None}),
        Case("complete-7, explain", models.complete(7), ["explain"], lists_every_loop(7)),
        complete(9, {}),
        Case(
            "ohi-model-1, N = 8, M = 2",
            ohi,
            ["solve", "availability", "--set", "N=8", "--set", "M=2"],
            equals(lambda: ohi_availability(8, 2)),
        ),
        long_chain(10_000),
        long_chain(100_000),
        Case(
            "grid-100, 12 digits",
            models.grid(100),
            ["solve", "mttf", "--digits", "12"],
            rounds_to(24, lambda: models.grid_mttf(100)),
        ),
        *large_chains(),
    ]


def run_once(command: list[str], output: Path) -> tuple[float, float]:
    """Seconds and peak MiB."""
    messages = output.with_suffix(".err")
    with output.open("wb") as file, messages.open("wb") as errors:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=file, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
    if status:
        raise SystemExit(f"failed: {' '.join(command)}\n{messages.read_text()}")
    return seconds, usage.ru_maxrss / 1024


def run_peer(peer: str, path: Path, case: Case, ours: float, lines: list[str]) -> tuple[str, bool]:
    command = [sys.executable, str(HERE / "peers.py"), peer, str(path)]
    command += [case.question] if case.question else []
    try:
        done = subprocess.run(command, capture_output=True, timeout=PEER_SECONDS, check=True)
    except subprocess.TimeoutExpired:
        return f"{peer}: no answer in {PEER_SECONDS} s", True
    answer = json.loads(done.stdout.splitlines()[-1])
    seconds, text = answer["seconds"], answer["text"]
    right = agree(lines, text) if case.question else case.is_right([f"peer = {text}"])
    return f"{peer}: {seconds:.3g} s, {seconds / ours:.3g}×{'' if right else ', DIFFERS'}", right


def main() -> int:
    sys.set_int_max_str_digits(0)
    binary, words = sys.argv[1], sys.argv[2:] or [""]
    chosen = [case for case in cases() if any(word in case.name for word in words)]
    all_right = True
    print("| Work | Sojourn | Memory | Answer | Peers |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder, timings = Path(name), []
        # All of Sojourn's runs come first, while this script is small: a child's peak memory
        # includes that of its parent.
        for number, case in enumerate(chosen):
            is_json = isinstance(case.model, dict)
            model = folder / f"{number}.{'json' if is_json else 'sm'}"
            output = folder / f"{number}.out"
            model.write_text(json.dumps(case.model) if is_json else str(case.model))
            command = [binary, case.arguments[0], str(model), *case.arguments[1:]]
            runs = [run_once(command, output)]
            repeats = 20 if runs[0][0] < 0.2 else 4 if runs[0][0] < 10 else 0
            runs += [run_once(command, output) for _ in range(repeats)]
            timings.append((statistics.median(run[0] for run in runs), max(r[1] for r in runs)))
        for number, (case, (seconds, memory)) in enumerate(zip(chosen, timings, strict=True)):
            lines = (folder / f"{number}.out").read_text().splitlines()
            right = case.is_right(lines)
            peers = []
            for peer, own in case.peers.items():
                path = folder / f"{number}.{'sm' if own else 'json'}"
                if own:
                    path.write_text(own)
                peers.append(run_peer(peer, path, case, seconds, lines))
            all_right &= right and all(agrees for _, agrees in peers)
            by_peer = "see Storm" if peers else "not compared"
            verdict = "WRONG" if not right else by_peer if case.question else "right"
            others = "; ".join(text for text, _ in peers)
            row = f"{case.name} | {seconds:.3g} s | {memory:.0f} MiB | {verdict} | {others}"
            print(f"| {row} |", flush=True)
    return int(not all_right)


if __name__ == "__main__":
    sys.exit(main())

"""Runs one peer on one model, and prints its seconds and its formula as JSON.

Usage: peers.py storm|sympy|singular|flint|mason MODEL [PROPERTY].
The clock starts after the imports.
"""

from __future__ import annotations

import itertools
import json
import subprocess
import sys
import time
from pathlib import Path

Timed = tuple[float, object]


def storm(path: Path, question: str = 'T=? [F "down"]') -> Timed:
    """In its plain mode, and in rational functions if a constant is left free."""
    import stormpy

    start = time.perf_counter()
    program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    query = stormpy.parse_properties(question, program)
    if program.has_undefined_constants:
        model = stormpy.build_model[stormpy.RationalFunction](program, query)
    else:
        model = stormpy.build_model(program, query)
    result = stormpy.model_checking(model, query[0], only_initial_states=True)
    return time.perf_counter() - start, result.get_value(model.initial_states[0])


def sympy_parallel(path: Path) -> Timed:
    """The mean time of the units in parallel, by a fraction-free solve and one GCD."""
    from sympy import ZZ, symbols
    from sympy.polys.matrices import DomainMatrix

    units = len(json.loads(path.read_text())["variables"])
    start = time.perf_counter()
    ring = ZZ[symbols(f"l1:{units + 1} m1:{units + 1}")]
    up = list(itertools.product((0, 1), repeat=units))[:-1]
    rows = [[ring.zero] * len(up) for _ in up]
    for (row, state), unit in itertools.product(enumerate(up), range(units)):
        rate = ring.gens[unit + units * state[unit]]
        after = (*state[:unit], 1 - state[unit], *state[unit + 1 :])
        rows[row][row] += rate
        if after in up:
            rows[row][up.index(after)] -= rate
    matrix = DomainMatrix(rows, (len(up), len(up)), ring)
    times, determinant = matrix.solve_den(DomainMatrix.ones((len(up), 1), ring))
    above, below = times[0, 0].element.cancel(determinant)
    return time.perf_counter() - start, f"({above})/({below})"


def equations(path: Path) -> tuple[list[str], list[dict[int, str]]]:
    """The symbols and the sparse matrix for the mean time of the units in parallel, or of the
    chain. The start is the first unknown, and every right side is 1."""
    model = json.loads(path.read_text())
    if "f" in model["variables"]:
        units = int(model["labels"]["down"].split()[-1])
        rows = [
            {f: f"{units - f}*l+m", f - 1: "-m", f + 1: f"-{units - f}*l"} for f in range(units)
        ]
        rows[0][0] = f"{units}*l"
        return ["l", "m"], [{at: it for at, it in row.items() if 0 <= at < units} for row in rows]
    each = range(len(model["variables"]))
    rows = []
    for state in range(2 ** len(each) - 1):
        rates = {state ^ 1 << unit: f"{'lm'[state >> unit & 1]}{unit + 1}" for unit in each}
        others = {to: f"-{rate}" for to, rate in rates.items() if to < 2 ** len(each) - 1}
        rows.append(others | {state: "+".join(rates.values())})
    return [f"{stem}{unit + 1}" for stem in "lm" for unit in each], rows


def singular(path: Path) -> Timed:
    """Cramer's rule and one GCD, by Singular's own clock."""
    names, rows = equations(path)
    size = len(rows)
    entries = "".join(
        f"A[{i + 1},{j + 1}]={it};" for i, row in enumerate(rows) for j, it in row.items()
    )
    script = f"""system("--ticks-per-sec",1000000); ring r=0,({",".join(names)}),dp; short=0;
        int start=rtimer; matrix A[{size}][{size}]; {entries} matrix B=A;
        for (int i=1; i<={size}; i++) {{ B[i,1]=1; }}
        poly below=det(module(A)); poly above=det(module(B)); poly common=gcd(above,below);
        above=above/common; below=below/common; rtimer-start; above; below; quit;"""
    command = ["Singular", "-q"]
    done = subprocess.run(command, input=script, capture_output=True, text=True, check=True)
    microseconds, above, below = done.stdout.splitlines()[-3:]
    return int(microseconds) / 1e6, f"({above})/({below})"


def flint(path: Path) -> Timed:
    """Bareiss's elimination, which leaves a row alone until it is needed, and one GCD."""
    from flint import fmpz_mpoly_ctx

    names, texts = equations(path)
    start = time.perf_counter()
    ring = fmpz_mpoly_ctx.get(names)
    symbols, one, right = dict(zip(names, ring.gens(), strict=True)), ring.constant(1), -1
    rows = [{j: eval(it, symbols) for j, it in row.items()} | {right: one} for row in texts]
    divisors, last_pivot = [one] * len(rows), one
    for k in range(len(rows) - 1, 0, -1):
        if divisors[k] != last_pivot:
            rows[k] = {j: it * last_pivot / divisors[k] for j, it in rows[k].items()}
        last_pivot = rows[k].pop(k)
        for i in (i for i in rows[k] if i != right):
            factor, columns = rows[i].pop(k), rows[i].keys() | rows[k].keys()
            row = {j: rows[i].get(j, 0) * last_pivot - factor * rows[k].get(j, 0) for j in columns}
            rows[i] = row if divisors[i] == 1 else {j: it / divisors[i] for j, it in row.items()}
            divisors[i] = last_pivot
    common = rows[0][right].gcd(rows[0][0])
    text = f"({rows[0][right] / common})/({rows[0][0] / common})"
    return time.perf_counter() - start, text


def mason(path: Path) -> Timed:
    from mason.solver import MasonSolver

    graph = json.loads(path.read_text())
    start = time.perf_counter()
    solver = MasonSolver()
    edges = [(branch["from"], branch["to"], branch["gain"]) for branch in graph["branches"]]
    solver.load_from_dict({"edges": edges, "source": graph["source"], "sink": graph["sink"]})
    gain, _ = solver.solve()
    return time.perf_counter() - start, gain


if __name__ == "__main__":
    peers = {"sympy": sympy_parallel, "singular": singular, "flint": flint, "mason": mason}
    name, path = sys.argv[1], Path(sys.argv[2])
    seconds, formula = storm(path, *sys.argv[3:]) if name == "storm" else peers[name](path)
    print("\n" + json.dumps({"seconds": seconds, "text": str(formula)}))

"""Large Markov chains that model checkers are measured on, written in the PRISM language.

The systems are those of the PRISM benchmark suite (Kwiatkowska, Norman and Parker, 2012), with the
same states and rates.
"""

from __future__ import annotations


def module(kind: str, head: str, variables: list[str], commands: list[str]) -> str:
    body = "".join(f"  {line};\n" for line in variables + [f"[] {it}" for it in commands])
    return f"{kind}\n{head}\nmodule system_\n{body}endmodule\n"


def cluster(size: int, failure: str = "= 1/500") -> str:
    """Two groups of workstations, a switch for each and a backbone, with one repairer (Haverkort,
    Hermanns and Katoen, 2000). `job` is the kind of part under repair, and 0 for none."""
    parts = [
        ("east", size, "wear", "2"),
        ("west", size, "wear", "2"),
        ("east_switch", 1, "1/4000", "1/4"),
        ("west_switch", 1, "1/4000", "1/4"),
        ("backbone", 1, "1/5000", "1/8"),
    ]
    variables, commands = ["job : [0..5]"], []
    for job, (name, count, fails, mends) in enumerate(parts, 1):
        variables.append(f"{name} : [0..{count}] init {count}")
        commands += [
            f"{name}>0 -> {name}*{fails} : ({name}'={name}-1)",
            f"job=0 & {name}<{count} -> 10 : (job'={job})",
            f"job={job} -> {mends} : (job'=0) & ({name}'={name}+1)",
        ]
    least = 3 * size // 4
    alone = f"(east>={least} & east_switch=1) | (west>={least} & west_switch=1)"
    joined = f"(east+west>={least} & east_switch+west_switch+backbone=3)"
    head = f'const double wear {failure};\nlabel "down" = !({alone} | {joined});'
    return module("ctmc", head, variables, commands)


def tandem(capacity: int) -> str:
    """Two queues in a row, the first with a service in two phases (Hermanns, Meyer-Kayser and
    Siegle, 1999)."""
    passes = "(first'=first-1) & (second'=second+1) & (late'=false)"
    can_pass = f"first>0 & second<{capacity}"
    return module(
        "ctmc",
        f'label "down" = first={capacity};',
        [f"first : [0..{capacity}]", "late : bool", f"second : [0..{capacity}]"],
        [
            f"first<{capacity} -> {4 * capacity} : (first'=first+1)",
            "first>0 & !late -> 0.2 : (late'=true)",
            f"{can_pass} -> (late ? 2 : 1.8) : {passes}",
            "second>0 -> 4 : (second'=second-1)",
        ],
    )


def embedded(most_skipped: int) -> str:
    """A controller with sensors, actuators and three processors, in seconds (Muppala, Ciardo and
    Trivedi, 1994). A processor is 2 if it works, 1 after a passing fault, and 0 if it is dead."""
    year, day = "1/31536000", "1/86400"
    reads, writes = "(reader=2 & sensors>=2)", "(writer=2 & actuators>=1)"
    commands = [
        "sensors>1 -> sensors/2592000 : (sensors'=sensors-1)",
        "actuators>0 -> actuators/5184000 : (actuators'=actuators-1)",
        f"core -> {year} : (core'=false)",
    ]
    reboots = {
        "reader": f"(done'=done | core & !sent) & (got'=true) & (sent'=!{writes} & (sent | core))",
        "writer": f"(done'=done | got & core) & (got'={reads} | got & !core) & (sent'=false)",
    }
    for (name, bus), is_needed in zip(reboots.items(), ["sensors>=2", "actuators>=1"], strict=True):
        commands += [
            f"{name}>0 & {is_needed} -> {year} : ({name}'=0)",
            f"{name}=2 & {is_needed} -> {day} : ({name}'=1)",
            f"{name}=1 & {is_needed} -> 1/30 : ({name}'=2) & {bus}",
        ]
    commands.append(
        f"true -> 1/60 : (skipped'=done ? 0 : min(skipped+1, {most_skipped + 1}))"
        f" & (done'=got & !sent & core) & (got'={reads} | got & (sent | !core))"
        f" & (sent'=!{writes} & (sent | got & core))"
    )
    counts = {"sensors": 3, "actuators": 2, "reader": 2, "writer": 2}
    variables = [f"{name} : [0..{count}] init {count}" for name, count in counts.items()]
    variables += [f"{name} : bool init true" for name in ("core", "done", "got")]
    variables += ["sent : bool", f"skipped : [0..{most_skipped + 1}]"]
    blind = "reader=2 & sensors<2 | writer=2 & actuators<1"
    head = f'label "down" = {blind} | skipped>{most_skipped} | !core;'
    return module("ctmc", head, variables, commands)


def crowds(runs: int, members: int) -> str:
    """Messages that a crowd forwards at random, and whom its corrupt members see them come from
    (Reiter and Rubin, 1998). It is down once they have seen the true sender twice."""
    each, nobody = range(members), members
    picks = " + ".join(f"1/{members} : (holder'={it}) & (stage'=5)" for it in each)
    commands = [
        "stage=0 -> (stage'=1)",
        "stage=1 & left>0 -> (left'=left-1) & (stage'=2)",
        "stage=2 -> (holder'=0) & (stage'=3)",
        "stage=3 -> 1-corrupt : (stage'=4) + corrupt : (stage'=7)",
        f"stage=4 -> {picks}",
        "stage=5 -> forward : (stage'=3) + 1-forward : (stage'=6)",
        *(f"stage=7 & holder={it} -> (seen{it}'=seen{it}+1) & (stage'=8)" for it in each),
        "stage=6 | stage=8 -> (stage'=9)",
        f"stage=9 -> (stage'=1) & (holder'={nobody})",
    ]
    variables = ["stage : [0..9]", f"left : [0..{runs}] init {runs}"]
    variables += [f"holder : [0..{nobody}] init {nobody}"]
    variables += [f"seen{it} : [0..{runs}]" for it in each]
    head = 'const double forward;\nconst double corrupt;\nlabel "down" = seen0>1;'
    return module("dtmc", head, variables, commands)

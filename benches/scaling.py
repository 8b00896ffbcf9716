"""Measures start-up, and what ten times the input costs, as whole processes.

Instructions are counted beside the time, as they do not depend on what fits the caches.
"""

import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

import common


def common_prefix(size: int) -> str:
    prefix = "aXbY" * (size // 8)
    return f"{prefix} Z a = {prefix} b Z"


def dead_conditions(size: int) -> str:
    chain = (f"a{n + 1} := a{n} b" if n % 2 else f"a{n + 1} := a{n}^(i1 + 2)" for n in range(size))
    return ", ".join(["X a = b Y", *chain])


def weak_restrictions(size: int) -> str:
    """Each letter begins with a, so that `X != a...` implies every other restriction."""
    letters = [f"b{n}" for n in range(1, size + 1)]
    conditions = (f"{letter} := a^({n + 2})" for n, letter in enumerate(letters))
    clauses = (f"X != {letter}..." for letter in letters)
    return ", ".join([f"X a = Y {' '.join(letters)}", "X != a...", *clauses, *conditions])


def nested_restrictions(size: int) -> str:
    """The same, with each letter beginning with the one before."""
    conditions = (f"a{n + 1} := a{n} b" for n in range(size))
    clauses = (f"X != a{n}..." for n in range(size, 0, -2))
    return ", ".join([f"X a b = Y a{size}", "X != a...", *clauses, *conditions])


def ascending_restrictions(size: int) -> str:
    """The same in the other order, so that each restriction outlives those that imply it soonest."""
    conditions = (f"a{n + 1} := a{n} b" for n in range(size))
    clauses = (f"X != a{n}..." for n in range(2, size + 1, 2))
    return ", ".join([f"X a b = Y a{size}", *clauses, "X != a...", *conditions])


def equal_blocks(size: int) -> str:
    """Half of the blocks are empty, and the others are equal."""
    conditions = (f"a{n} := a^{'(i1 + i1)' if n % 2 else '0'}" for n in range(1, size + 1))
    return ", ".join([f"{' '.join(f'a{n} X' for n in range(1, size + 1))} = b Y", *conditions])


def horn_chain(size: int) -> str:
    names = " ".join(f"x{n}" for n in range(size + 1))
    implications = "".join(f"x{n} > x{n + 1};\n" for n in reversed(range(size)))
    return f"{size + 1}\n{names}\n{size + 1}\n{implications}> x0;\n0\n"


REPEATS = 7
FAMILIES: list[tuple[Callable[[int], str], list[int], str]] = [
    (common_prefix, [2000, 20_000, 200_000], "normalize"),
    (dead_conditions, [400, 4000, 40_000], "normalize"),
    (weak_restrictions, [400, 4000, 40_000], "normalize"),
    (nested_restrictions, [400, 4000, 40_000], "normalize"),
    (ascending_restrictions, [400, 4000, 40_000], "normalize"),
    (equal_blocks, [400, 4000, 40_000], "normalize"),
    (horn_chain, [100_000, 1_000_000], "solve"),
]


def cost(command: list[str]) -> list[float]:
    """Milliseconds in all and without reading and printing, millions of instructions, and MiB."""
    runs = [common.run([*command, "--stats"]) for _ in range(REPEATS)]
    if runs[0].status:
        sys.exit(runs[0].errors)
    counter = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null"]
    [instructions] = re.findall(r"I +refs: +([\d,]+)", common.run(counter + command).errors)
    # A child of this process would count its parent's memory too.
    kibibytes = common.run(["/usr/bin/time", "-f", "%M", *command]).errors
    seconds = min(common.run(command).seconds for _ in range(REPEATS))
    work = min(float(run.errors.split(" ms")[0].split()[-1]) for run in runs)
    return [1000 * seconds, work, int(instructions.replace(",", "")) / 1e6, int(kibibytes) / 1024]


def main() -> int:
    wordeq = common.parser(__doc__).parse_args().wordeq
    for name, text in [("normalize", "aX = aY"), ("solve", "Xa = aX")]:
        start_up = median(common.run([wordeq, name, "-e", text]).seconds for _ in range(300))
        print(f"start-up of {name}: {1000 * start_up:.1f} ms")
    print()
    print("| input | size | ms | of which the work | million instructions | MiB | growth of each |")
    print("|---|---:|---:|---:|---:|---:|---|")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "input"
        for make, sizes, command in FAMILIES:
            before: list[float] = []
            for size in sizes:
                file.write_text(make(size))
                now = cost([wordeq, command, str(file)])
                growth = ", ".join(f"{new / old:.1f}" for old, new in zip(before, now))
                figures = " | ".join(f"{figure:.1f}" for figure in now)
                print(f"| {make.__name__.replace('_', ' ')} | {size:,} | {figures} | {growth} |")
                before = now
    return 0


if __name__ == "__main__":
    sys.exit(main())

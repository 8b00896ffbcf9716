"""Runs wordeq, Z3 and cvc5 on each SMT-LIB file under a folder, one process a file.

Writes times.tsv, table.md and cactus.svg. Exits with 1 if two answers contradict each other.
"""

import re
import sys
import tempfile
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from shutil import which

import common

# cvc5's wheel has no command, so this stands in for one. Some files multiply lengths in the logic
# QF_S, which cvc5 refuses.
CVC5 = """
import cvc5, sys
solver = cvc5.Solver(cvc5.TermManager())
solver.setOption("strings-exp", "true")
parser = cvc5.InputParser(solver)
script = open(sys.argv[1]).read().replace("(set-logic QF_S)", "(set-logic QF_SLIA)")
parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, sys.argv[1])
while not (command := parser.nextCommand()).isNull():
    print(command.invoke(solver, parser.getSymbolManager()), end="", flush=True)
    if command.getCommandName() == "check-sat":
        break
"""

# The peers no longer read the names of SMT-LIB 2.5, so they get a copy with the present ones.
RENAMED = {
    "str.in.re": "str.in_re",
    "str.to.re": "str.to_re",
    "str.to.int": "str.to_int",
    "int.to.str": "str.from_int",
    "re.nostr": "re.none",
}

Results = dict[Path, dict[str, common.Run]]


def answer(run: common.Run) -> str:
    first = run.output.split("\n", 1)[0]
    return first if first in ("sat", "unsat") else "unknown"


def modernised(script: bytes) -> bytes:
    """The script with the present names, and with a logic if it has none, as cvc5 wants one."""
    names = "|".join(map(re.escape, RENAMED)).encode()
    script = re.sub(names, lambda old: RENAMED[old[0].decode()].encode(), script)
    return script if b"set-logic" in script else b"(set-logic ALL)" + script


def solves(run: common.Run) -> bool:
    return answer(run) != "unknown"


def table(results: Results, names: list[str], folder: Path) -> str:
    """Files solved for each folder, and the times on those that wordeq and Z3 both solve."""

    def row(title: str, files: Iterable[Path]) -> str:
        runs = [results[file] for file in files]
        cells = [title, str(len(runs))]
        cells += [str(sum(solves(own[name]) for own in runs)) for name in names]
        if "z3" in names:
            both = [own for own in runs if solves(own["wordeq"]) and solves(own["z3"])]
            ours, theirs = (sum(own[name].seconds for own in both) for name in ("wordeq", "z3"))
            cells += [f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.3f}" if both else ""]
        cells.append(f"{max(own['wordeq'].mebibytes for own in runs):.0f}")
        return "| " + " | ".join(cells) + " |"

    times = ["wordeq s", "z3 s", "ratio"] if "z3" in names else []
    header = ["folder", "files", *names, *times, "wordeq MiB"]
    lines = ["| " + " | ".join(header) + " |", "|---" + "|---:" * (len(header) - 1) + "|"]
    for parent in sorted({file.parent for file in results}):
        files = [file for file in results if file.parent == parent]
        lines.append(row(str(parent.relative_to(folder)), files))
    return "\n".join([*lines, row("all", results)]) + "\n"


def cactus(results: Results, names: list[str], path: Path) -> None:
    from matplotlib import pyplot, rcParams

    rcParams["svg.fonttype"] = "none"
    figure, axes = pyplot.subplots(figsize=(7, 4), layout="constrained")
    for name in names:
        times = sorted(own[name].seconds for own in results.values() if solves(own[name]))
        axes.plot(range(1, len(times) + 1), times, label=f"{name} ({len(times)})")
    axes.set(xlabel=f"files solved, of {len(results)}", ylabel="seconds a file", yscale="log")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, metadata={"Date": None})


def main() -> int:
    parser = common.parser(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--jobs", type=int, default=1, help="files at once")
    parser.add_argument("--solvers", default="wordeq,z3,cvc5", help="also: recompression")
    parser.add_argument("--out", type=Path, default=common.ROOT / "target" / "peers")
    args = parser.parse_args()

    wordeq = [args.wordeq, "solve", "--threads", "1"]
    commands = {
        "wordeq": wordeq,
        "recompression": [*wordeq, "--strategy", "recompression"],
        "z3": [which("z3", path=str(Path(sys.executable).parent)) or "z3"],
        "cvc5": [sys.executable, "-c", CVC5],
    }
    names = list(dict.fromkeys(["wordeq", *args.solvers.split(",")]))
    files = sorted(args.folder.rglob("*.smt2"))
    if not files or not set(names) <= set(commands):
        parser.error(f"expected a folder with .smt2 files, and solvers among {', '.join(commands)}")

    def measure(file: Path) -> dict[str, common.Run]:
        with tempfile.NamedTemporaryFile(suffix=".smt2") as copy:
            copy.write(modernised(file.read_bytes()))
            copy.flush()
            inputs = {"z3": Path(copy.name), "cvc5": Path(copy.name)}
            runs = {n: common.run([*commands[n], inputs.get(n, file)], args.timeout) for n in names}
        for name, run in runs.items():
            if run.status > 0 and not solves(run):
                print(f"{name} failed on {file}:\n{run.output}{run.errors}", file=sys.stderr)
            run.output = answer(run)
        return runs

    with ThreadPoolExecutor(args.jobs) as pool:
        results = dict(zip(files, pool.map(measure, files)))

    args.out.mkdir(parents=True, exist_ok=True)
    rows = [
        f"{file.relative_to(args.folder)}\t{name}\t{answer(run)}\t{run.seconds:.4f}\n"
        for file, runs in results.items()
        for name, run in runs.items()
    ]
    (args.out / "times.tsv").write_text("".join(rows))
    (args.out / "table.md").write_text(table(results, names, args.folder))
    cactus(results, names, args.out / "cactus.svg")
    print(table(results, names, args.folder))
    disputed = [f for f, runs in results.items() if {"sat", "unsat"} <= set(map(answer, runs.values()))]
    for file in disputed:
        print(f"the answers for {file} contradict each other")
    return int(bool(disputed))


if __name__ == "__main__":
    sys.exit(main())

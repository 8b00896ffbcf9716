"""Writes and verifies a certificate for each `unsat` in some folders, or files of one state a line.

Prints how many are verified, what the others rest on, their sizes, and the processor time.
"""

import re
import resource
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import common


def problems(source: Path) -> Iterator[list[str]]:
    """The arguments that name each problem."""
    if source.is_dir():
        yield from ([str(f)] for f in sorted(source.rglob("*")) if f.suffix in (".smt2", ".eq"))
    else:
        lines = source.read_text().splitlines()
        yield from (["-e", line] for line in lines if line.strip() and not line.startswith("#"))


def timed(command: list[str]) -> tuple[common.Run, float]:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    run = common.run(command)
    return run, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main() -> int:
    parser = common.parser(__doc__)
    parser.add_argument("sources", nargs="+", type=Path)
    parser.add_argument("--timeout", type=float, default=10, help="seconds to solve a problem")
    args = parser.parse_args()

    solve, failures = [args.wordeq, "solve", "--threads", "1", "--timeout"], 0
    print("| problems | unsat | verified | solving | with --proof | verify | median | largest |")
    print("|---|---|---|---|---|---|---|---|")
    for source in args.sources:
        verdicts: Counter[str] = Counter()
        seconds, sizes = [0.0, 0.0, 0.0], []
        for problem in problems(source):
            plain, solving = timed([*solve, str(args.timeout), *problem])
            if "unsat" not in plain.output.split():
                continue
            with tempfile.TemporaryDirectory() as folder:
                proof = Path(folder, "proof")
                _, writing = timed([*solve, str(5 * args.timeout), "--proof", str(proof), *problem])
                check, checking = timed([args.wordeq, "verify", *problem, str(proof)])
                sizes.append(proof.stat().st_size if proof.exists() else 0)
            trusted = ", ".join(sorted(re.findall(r"^  (.*): \d", check.output, re.MULTILINE)))
            verdict = "verified" if check.status == 0 else trusted or "FAILED"
            if verdict != "verified":
                print(problem[-1], verdict, check.errors[:200], file=sys.stderr)
            verdicts[verdict] += 1
            seconds = [a + b for a, b in zip(seconds, [solving, writing, checking])]
        failures += verdicts["FAILED"]
        sizes = sorted(sizes) or [0]
        times = " | ".join(f"{total:.2f} s" for total in seconds)
        row = f"| {source.name} | {verdicts.total()} | {verdicts['verified']} | {times}"
        print(f"{row} | {sizes[len(sizes) // 2]:,} B | {sizes[-1]:,} B |", flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())

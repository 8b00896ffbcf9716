"""Compares wordeq with Z3 on seeded random formulas over all the operators on strings.

Z3 leaves most formulas with `str.replace_all` and `str.replace_re` open, so cvc5 is asked wherever
Z3 does not agree. Exits with 1 if an answer contradicts a peer.
"""

import multiprocessing
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import cvc5
import z3

import common
from differential import ask_z3

DECLARATIONS = """(set-logic ALL)
(declare-const X String) (declare-const Y String) (declare-const Z String)
(declare-const i Int) (declare-const j Int)
"""
WORDS = ["", "", "a", "a", "b", "ab", "ba", "aa", "aba", "0", "1", "7", "007", "10", "-1", "a0"]
RARE_WORDS = ["\\u{0}", "\\u{2ffff}", "\\u{d800}", "abcab", "99"]


class Generator:
    """Random assertions over the declarations above."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        # With few unknowns the formulas test the meaning of the operators, with many the search.
        self.unknowns = self.random.choice([0.1, 0.5, 0.6, 0.8])

    def assertions(self) -> list[str]:
        depth = self.random.randint(1, 3)
        return [self.boolean(depth) for _ in range(self.random.randint(1, 5 - depth))]

    def apply(self, depth: int, *rows: str) -> str:
        """One of `rows`, each an operator and the initials of its arguments' sorts."""
        makers: dict[str, Callable[[int], str]] = {
            "B": self.boolean,
            "I": self.integer,
            "S": self.string,
            "R": self.regex,
        }
        name, sorts = self.random.choice(rows).rsplit(" ", 1)
        return f"({name} {' '.join(makers[sort](depth - 1) for sort in sorts)})"

    def stops(self, depth: int) -> bool:
        return depth <= 0 or self.random.random() < 0.3

    def literal(self) -> str:
        return f'"{self.random.choice(WORDS if self.random.random() < 0.95 else RARE_WORDS)}"'

    def boolean(self, depth: int) -> str:
        if depth > 1 and self.random.random() < 0.2:
            return self.apply(depth, "or BB", "= BB", "and BB")
        atom = self.apply(
            max(depth, 1) + 1,
            *["= SS", "= II", "str.in_re SR"] * 3,
            *["< II", "<= II", "str.< SS", "str.<= SS", "str.is_digit S"],
            *["str.contains SS", "str.prefixof SS", "str.suffixof SS"],
        )
        return atom if self.random.random() < 0.6 else f"(not {atom})"

    def integer(self, depth: int) -> str:
        if not self.stops(depth):
            return self.apply(
                depth,
                *["str.len S", "str.indexof SSI", "str.to_int S"] * 2,
                *["str.to_code S", "+ II", "- II", "* 2 I"],
            )
        if self.random.random() < self.unknowns:
            return self.random.choice("ij")
        values = ["(- 2)", "(- 1)", "0", "0", "1", "1", "2", "3", "7", "48", "97", "196608"]
        return self.random.choice(values)

    def string(self, depth: int) -> str:
        if not self.stops(depth):
            return self.apply(
                depth,
                *["str.++ SS", "str.substr SII", "str.at SI", "str.replace SSS"] * 3,
                *["str.replace_all SSS", "str.replace_re SRS", "str.replace_re_all SRS"],
                *["str.from_int I", "str.from_int I", "str.from_code I", "ite BSS"],
            )
        return self.random.choice("XYZ") if self.random.random() < self.unknowns else self.literal()

    def regex(self, depth: int) -> str:
        if self.random.random() < 0.02:
            return self.apply(1, "str.to_re S")
        if depth > -2 and self.random.random() < 0.55:
            least, most = self.random.randint(0, 2), self.random.randint(0, 3)
            return self.apply(
                depth,
                *["re.++ RR", "re.union RR", "re.* R"] * 2,
                *["re.inter RR", "re.diff RR", "re.comp R", "re.+ R", "re.opt R"],
                *[f"(_ re.loop {least} {most}) R", f"(_ re.^ {most}) R"],
            )
        ranges = ['(re.range "a" "b")', '(re.range "0" "9")', '(re.range "b" "a")']
        words = [f"(str.to_re {self.literal()})"] * 8
        return self.random.choice([*ranges, *words, "re.all", "re.allchar", "re.allchar", "re.none"])


def ask_cvc5(script: str, seconds: float) -> str:
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("strings-exp", "true")
    solver.setOption("verbosity", "-1")
    solver.setOption("tlimit-per", str(int(seconds * 1000)))
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script + "(check-sat)", "formula")
    output = ""
    while not (command := parser.nextCommand()).isNull():
        output = command.invoke(solver, parser.getSymbolManager()).strip()
    return output if output in ("sat", "unsat") else "unknown"


class Peers:
    """The peers, in a process that is replaced when one overruns its time or crashes."""

    def __init__(self, seconds: float) -> None:
        self.seconds, self.pool = seconds, multiprocessing.Pool(1)

    def ask(self, peer: Callable[[str, float], str], script: str) -> str:
        try:
            return self.pool.apply_async(peer, (script, self.seconds)).get(1 + 3 * self.seconds)
        except multiprocessing.TimeoutError:
            self.pool.terminate()
            self.pool = multiprocessing.Pool(1)
        except (RuntimeError, z3.Z3Exception):
            pass  # It refuses the formula.
        return "unknown"


def main() -> int:
    parser = common.parser(__doc__)
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timeout", type=float, default=2, help="wordeq's seconds a formula")
    parser.add_argument("--peer-timeout", type=float, default=1)
    parser.add_argument("--store", type=Path, help="write what is agreed as one SMT-LIB script")
    args = parser.parse_args()

    command = [args.wordeq, "solve", "--threads", "1", "--timeout", str(args.timeout)]
    outcomes: Counter[str] = Counter()
    stored, others = [DECLARATIONS], Peers(args.peer_timeout)
    for seed in range(args.seed, args.seed + args.count):
        assertions = "".join(f"(assert {one})\n" for one in Generator(seed).assertions())
        script = DECLARATIONS + assertions
        ours = subprocess.run(
            command, input=script + "(check-sat)", capture_output=True, text=True, check=True, timeout=60
        )
        answer, peers = ours.stdout.strip(), [others.ask(ask_z3, script)]
        if peers[0] != answer or answer == "unknown":
            peers.append(others.ask(ask_cvc5, script))
        decided = set(peers) - {"unknown"}
        if answer == "unknown":
            outcome = "left open, but decided by a peer" if decided else "left open by all"
        elif decided <= {answer}:
            outcome = f"{answer}, as a peer says" if decided else f"{answer}, by wordeq alone"
        else:
            outcome = "CONTRADICTED"
        outcomes[outcome] += 1
        if decided - {answer}:
            print(f"seed {seed}: wordeq {answer}, peers {peers}\n{assertions}{ours.stderr}", flush=True)
        if decided == {answer}:
            stored.append(f"(push)\n(set-info :status {answer})\n{assertions}(check-sat)\n(pop)\n")

    for outcome, count in sorted(outcomes.items()):
        print(f"{count:>6} {outcome}")
    if args.store:
        args.store.write_text("".join(stored))
    return int(outcomes["CONTRADICTED"] > 0)


if __name__ == "__main__":
    sys.exit(main())

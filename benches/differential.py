"""Compares wordeq's answers with Z3's on seeded random problems, with both searches, and verifies
each `unsat`. Exits with 1 if an answer differs or a certificate fails."""

import math
import random
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import z3

import common

DECLARATIONS = """(declare-sort U 0)
(declare-const p Bool) (declare-const q Bool)
(declare-const i Int) (declare-const j Int) (declare-const k Int)
(declare-const r Real) (declare-const s Real)
(declare-const X String) (declare-const Y String) (declare-const Z String) (declare-const W String)
(declare-const u U) (declare-const v U) (declare-const w U)
(declare-fun f (Int) Int) (declare-fun g (U U) U) (declare-fun h (String) Real)
(declare-fun n (U) String) (declare-fun t (Int Bool) Bool)
"""


class Generator:
    """Random SMT-LIB assertions over the declarations above."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.concatenates = True

    def pick(self, *makers: Callable[[], str]) -> str:
        return self.random.choice(makers)()

    def numeral(self, most: int = 6) -> str:
        value = self.random.randint(-most // 2, most)
        return str(value) if value >= 0 else f"(- {-value})"

    def side(self, variables: str, letters: str, most: int) -> str:
        symbols = self.random.choices(variables + letters, k=self.random.randint(1, most))
        return "(str.++ " + " ".join(s if s.isupper() else f'"{s}"' for s in symbols) + ' "")'

    def words(self) -> list[str]:
        """Word equations with lengths."""
        variables = "XYZW"[: self.random.randint(1, 4)]
        letters = self.random.choice(["a", "ab", "ab", "aab", "abc"])
        assertions = []
        for _ in range(self.random.choice([1, 1, 1, 2, 3])):
            left, right = (self.side(variables, letters, 7) for _ in range(2))
            assertions.append(f"(= {left} {right})")
        for _ in range(self.random.randint(0, 3)):
            chosen = self.random.choices(variables, k=self.random.randint(1, 2))
            total = " ".join(f"(* {self.numeral(3)} (str.len {x}))" for x in chosen)
            relation = self.random.choice(["<", "<=", "=", ">=", ">"])
            assertions.append(f"({relation} (+ {total} 0) {self.numeral(9)})")
        return assertions

    def formulas(self) -> list[str]:
        """Formulas over all theories."""
        return [self.boolean(self.random.randint(1, 4)) for _ in range(self.random.randint(2, 7))]

    def large(self) -> list[str]:
        """Many clauses of deep formulas over all theories. About half have a model."""
        self.concatenates = self.random.random() < 0.7

        def clause() -> str:
            count = self.random.choice([1, 2, 2, 3, 3])
            ways = (self.boolean(self.random.randint(1, 4)) for _ in range(count))
            return f"(or {' '.join(ways)})"

        return [clause() for _ in range(self.random.randint(12, 36))]

    def without_concatenation(self) -> list[str]:
        self.concatenates = False
        return self.formulas()

    def trees(self) -> list[str]:
        """An and-or tree of depth 4 over five variables, with 10,000 conjunctions or more."""
        # Without many atoms that fix one variable, hardly any such tree is unsatisfiable.
        fixing = self.random.choice([0.3, 0.9])

        def atom() -> str:
            a, b = self.random.sample(["i", "j", "k", "r", "s"], 2)
            if self.random.random() < fixing:
                return f"(= {a} {self.numeral(9)})"
            relation = self.random.choice(["<", "<=", "=", "=", ">=", ">"])
            return f"({relation} (+ {a} (* {self.numeral(2)} {b})) {self.numeral()})"

        def tree(depth: int) -> tuple[str, int]:
            if depth == 0:
                return atom(), 1
            texts, counts = zip(*(tree(depth - 1) for _ in range(self.random.randint(2, 4))))
            # With `or` at the root, there would be 1,024 conjunctions at most.
            connective = "or" if depth % 2 else "and"
            count = math.prod(counts) if connective == "and" else sum(counts)
            return f"({connective} {' '.join(texts)})", count

        while (found := tree(4))[1] < 10_000:
            pass
        return [found[0]]

    def boolean(self, depth: int) -> str:
        below = depth - 1
        if depth <= 0:
            return self.random.choice(["p", "q", "true", "false", "(= i j)", "(= u v)", "(= X Y)"])

        def many(operators: list[str], make: Callable[[int], str], most: int = 2) -> str:
            arguments = " ".join(make(below) for _ in range(self.random.randint(2, most)))
            return f"({self.random.choice(operators)} {arguments})"

        order = ["<", "<=", "=", ">=", ">", "distinct"]
        return self.pick(
            lambda: many(["and", "or", "or", "=>", "xor", "="], self.boolean, 3),
            lambda: many(["and", "or"], self.boolean, 3),
            lambda: f"(not {self.boolean(depth)})",
            lambda: f"(ite {self.boolean(below)} {self.boolean(below)} {self.boolean(below)})",
            lambda: many(order, self.integer, 3),
            lambda: many(order, self.real),
            lambda: many(["=", "distinct"], self.element, 3),
            lambda: many(["=", "=", "distinct"], self.string),
            lambda: many(["str.prefixof", "str.suffixof", "str.contains"], self.string),
            lambda: f"(t {self.integer(below)} {self.boolean(below)})",
        )

    def integer(self, depth: int) -> str:
        below = depth - 1
        if depth <= 0:
            return self.random.choice(["i", "j", "k", self.numeral()])
        return self.pick(
            lambda: self.integer(0),
            lambda: f"({self.random.choice('+-')} {self.integer(below)} {self.integer(below)})",
            lambda: f"(+ (* {self.numeral()} {self.integer(below)}) {self.integer(below)})",
            lambda: f"({self.random.choice(['div', 'mod'])} {self.integer(below)} "
            f"{self.random.choice(['2', '3', '(- 2)'])})",
            lambda: f"({self.random.choice(['f', 'f', 'abs'])} {self.integer(below)})",
            lambda: f"(str.len {self.string(below)})",
            lambda: f"(to_int {self.real(below)})",
            lambda: f"(ite {self.boolean(below)} {self.integer(below)} {self.integer(below)})",
        )

    def real(self, depth: int) -> str:
        below = depth - 1
        if depth <= 0:
            return self.random.choice(["r", "s", "0.5", "2.0", "(/ 1.0 3.0)"])
        return self.pick(
            lambda: self.real(0),
            lambda: f"({self.random.choice('+-')} {self.real(below)} {self.real(below)})",
            lambda: f"({self.random.choice('*/')} {self.real(below)} 1.5)",
            lambda: f"(to_real {self.integer(below)})",
            lambda: f"(h {self.string(below)})",
        )

    def element(self, depth: int) -> str:
        if depth <= 0 or self.random.random() < 0.4:
            return self.random.choice("uvw")
        return self.pick(
            lambda: f"(g {self.element(depth - 1)} {self.element(depth - 1)})",
            lambda: f"(ite {self.boolean(depth - 1)} {self.element(depth - 1)} u)",
        )

    def string(self, depth: int) -> str:
        if self.concatenates and self.random.random() < 0.5:
            return self.side("XYZ", "ab", 3)
        if depth <= 0 or self.random.random() < 0.6:
            return self.random.choice(["X", "Y", "Z", "X", "Y", '""', '"a"', '"ab"'])
        return self.pick(
            lambda: f"(n {self.element(depth - 1)})",
            lambda: f"(ite {self.boolean(depth - 1)} {self.string(depth - 1)} X)",
        )


KINDS: dict[str, Callable[[Generator], list[str]]] = {
    "words": Generator.words,
    "formulas": Generator.formulas,
    "large": Generator.large,
    "no-concatenation": Generator.without_concatenation,
    "trees": Generator.trees,
}


def ask_z3(script: str, seconds: float) -> str:
    solver = z3.SimpleSolver(ctx=z3.Context())
    solver.set("timeout", int(seconds * 1000))
    solver.from_string(script)
    return str(solver.check())


def certify(wordeq: str, solve: list[str], script: str) -> str:
    """The first line that `verify` has for the certificate of an unsatisfiable script."""
    with tempfile.TemporaryDirectory() as folder:
        problem, proof = Path(folder, "problem.smt2"), Path(folder, "proof")
        problem.write_text(script)
        solved = common.run([*solve, "--proof", proof, problem])
        if not proof.exists():
            return f"no certificate: {solved.errors}".splitlines()[0]
        verified = common.run([wordeq, "verify", problem, proof])
        return " ".join((verified.output + verified.errors).split())[:100]


def main() -> int:
    parser = common.parser(__doc__)
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timeout", type=float, default=5, help="wordeq's seconds a problem")
    parser.add_argument("--z3-timeout", type=float, default=1)
    parser.add_argument("--store", type=Path, help="write what Z3 decides as one SMT-LIB script")
    parser.add_argument("--show", action="store_true", help="print the problem of --seed")
    args = parser.parse_args()
    if args.show:
        formulas = KINDS[args.kind](Generator(args.seed))
        print(DECLARATIONS, *(f"(assert {one})" for one in formulas), "(check-sat)", sep="\n")
        return 0

    command = [args.wordeq, "solve", "--threads", "1", "--timeout", str(args.timeout)]
    answers: Counter[tuple[str, str, str]] = Counter()
    certificates: Counter[str] = Counter()
    calls: Counter[str] = Counter()
    conjunctions: Counter[str] = Counter()
    stored = [DECLARATIONS]
    for seed in range(args.seed, args.seed + args.count):
        assertions = "".join(f"(assert {one})\n" for one in KINDS[args.kind](Generator(seed)))
        script = f"{DECLARATIONS}{assertions}(check-sat)"
        theirs = ask_z3(script, args.z3_timeout)
        if theirs != "unknown":
            stored.append(f"(push)\n(set-info :status {theirs})\n{assertions}(check-sat)\n(pop)\n")
        for search in ["cdcl", "tree"]:
            solve = [*command, "--search", search]
            ours = subprocess.run(
                [*solve, "--stats"], input=script, capture_output=True, text=True, check=True
            )
            answer = ours.stdout.strip()
            answers[search, answer, theirs] += 1
            if answer == "unknown" or theirs not in (answer, "unknown"):
                print(f"seed {seed}: {search} {answer}, Z3 {theirs}\n{ours.stderr}", flush=True)
            if answer == "unsat":
                verdict = certify(args.wordeq, solve, script)
                certificates[verdict] += 1
                if verdict != "verified":
                    print(f"seed {seed}: {search} {verdict}", flush=True)
            figures = [int(part.split()[0]) for part in ours.stderr.splitlines()[0].split(", ")[2:]]
            if figures[1] >= 10_000:
                calls[f"{search} {answer}"] += figures[0]
                conjunctions[f"{search} {answer}"] += figures[1]

    for (search, answer, theirs), count in sorted(answers.items()):
        print(f"{search} {answer:<8} Z3 {theirs:<8} {count}")
    print(f"{certificates['verified']} of {certificates.total()} certificates are verified")
    for answer, total in conjunctions.items():
        share = 100 * calls[answer] / total
        print(f"{answer}, 10,000 conjunctions or more: {calls[answer]} theory calls, {share:.2g}%")
    if args.store:
        args.store.write_text("".join(stored))
    differs = any({answer, theirs} == {"sat", "unsat"} for _, answer, theirs in answers)
    return int(differs or certificates["verified"] < certificates.total())


if __name__ == "__main__":
    sys.exit(main())

"""Times wordeq beside Z3 on seeded families of Boolean and integer formulas.

Each family grows until Z3 needs 0.1 s. Exits with 1 if an answer differs.
"""

import random
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterable

import z3

import common

Family = Callable[[random.Random, int], list[str]]


def number(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


def declare(prefix: str, count: int, sort: str) -> list[str]:
    return [f"(declare-const {prefix}{i} {sort})" for i in range(count)]


def asserted(formulas: Iterable[str]) -> list[str]:
    return [f"(assert {formula})" for formula in formulas]


def three_sat(rng: random.Random, n: int) -> list[str]:
    """Random clauses, at the ratio where half of the formulas have a model."""

    def clause() -> str:
        literals = (rng.choice([f"p{i}", f"(not p{i})"]) for i in rng.sample(range(n), 3))
        return f"(or {' '.join(literals)})"

    return declare("p", n, "Bool") + asserted(clause() for _ in range(round(4.26 * n)))


def pigeons(_: random.Random, n: int) -> list[str]:
    """One more pigeon than holes."""
    homes = (f"(or {' '.join(f'p{i * n + h}' for h in range(n))})" for i in range(n + 1))
    pairs = ((i * n + h, j * n + h) for i in range(n + 1) for j in range(i) for h in range(n))
    alone = (f"(not (and p{a} p{b}))" for a, b in pairs)
    return declare("p", n * (n + 1), "Bool") + asserted([*homes, *alone])


def ite_chain(rng: random.Random, n: int) -> list[str]:
    """A counter that takes one of two steps each time, and must end too low."""
    steps = [(rng.randint(1, 3), rng.randint(1, 5)) for _ in range(n)]
    links = (
        f"(= x{i + 1} (ite (> c{i} 0) (+ x{i} {a}) (+ x{i} {b})))" for i, (a, b) in enumerate(steps)
    )
    ends = ["(= x0 0)", f"(< x{n} {sum(map(min, steps))})"]
    return declare("x", n + 1, "Int") + declare("c", n, "Int") + asserted([*links, *ends])


def ite_sum(rng: random.Random, n: int) -> list[str]:
    """Some of the weights must add up to half of the total."""
    weights = [rng.randint(1, 3) for _ in range(n)]
    total = " ".join(f"(ite p{i} {weight} 0)" for i, weight in enumerate(weights))
    return declare("p", n, "Bool") + asserted([f"(= (+ {total}) {sum(weights) // 2})"])


def easy_integers(rng: random.Random, n: int) -> list[str]:
    """A chain of lower bounds."""
    links = (f"(>= (+ (* 2 x{i}) (* 3 x{i + 1})) {rng.choice([7, 13, 19])})" for i in range(n))
    return declare("x", n + 1, "Int") + asserted([*links, *(f"(>= x{i} 0)" for i in range(n))])


def integers(rng: random.Random, n: int) -> list[str]:
    """Bounded unknowns, and inequalities that pass close to a planted solution."""
    planted = [rng.randint(-20, 20) for _ in range(n)]

    def inequality() -> str:
        terms = [(rng.choice([-1, 1]) * rng.randint(1, 9), i) for i in rng.sample(range(n), 4)]
        limit = sum(factor * planted[i] for factor, i in terms) + rng.randint(0, 10)
        return f"(<= (+ {' '.join(f'(* {number(a)} x{i})' for a, i in terms)}) {number(limit)})"

    bounds = (f"(<= (- 20) x{i} 20)" for i in range(n))
    return declare("x", n, "Int") + asserted([*bounds, *(inequality() for _ in range(2 * n))])


def job_shop(rng: random.Random, n: int) -> list[str]:
    """Jobs that each visit all machines, with a deadline that is hard to meet."""
    lengths = [rng.randint(1, 9) for _ in range(n * n)]
    machines = [machine for _ in range(n) for machine in rng.sample(range(n), n)]

    def before(a: int, b: int) -> str:
        return f"(<= (+ t{a} {lengths[a]}) t{b})"

    formulas = [f"(<= 0 t{a} {8 * n - lengths[a]})" for a in range(n * n)]
    formulas += [before(a, a + 1) for a in range(n * n) if (a + 1) % n]
    rivals = ((a, b) for a in range(n * n) for b in range(a) if machines[a] == machines[b])
    formulas += [f"(or {before(a, b)} {before(b, a)})" for a, b in rivals]
    return declare("t", n * n, "Int") + asserted(formulas)


def functions(rng: random.Random, n: int) -> list[str]:
    """Random clauses about a function on a declared sort."""

    def element() -> str:
        plain = f"u{rng.randrange(n)}"
        return rng.choice([plain, plain, f"(f {plain})", f"(f (f {plain}))"])

    def literal() -> str:
        equation = f"(= {element()} {element()})"
        return rng.choice([equation, f"(not {equation})"])

    clauses = (f"(or {literal()} {literal()} {literal()})" for _ in range(12 * n))
    head = ["(declare-sort U 0)", "(declare-fun f (U) U)"]
    return head + declare("u", n, "U") + asserted(clauses)


FAMILIES: dict[str, tuple[Family, int]] = {
    "three-sat": (three_sat, 100),
    "pigeons": (pigeons, 6),
    "ite-chain": (ite_chain, 8),
    "ite-sum": (ite_sum, 40),
    "easy-integers": (easy_integers, 100),
    "integers": (integers, 12),
    "job-shop": (job_shop, 5),
    "functions": (functions, 8),
}
PATIENCE = 10


def ask_z3(script: str) -> tuple[str, float]:
    """The answer and the processor time, reading included."""
    solver, started = z3.Solver(ctx=z3.Context()), time.process_time()
    solver.set("timeout", 1000 * PATIENCE)
    solver.from_string(script)
    return str(solver.check()), time.process_time() - started


def ask_wordeq(command: list[str], script: str) -> tuple[str, float]:
    def spent() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = spent()
    run = subprocess.run(command, input=script, capture_output=True, text=True, check=True)
    return run.stdout.strip(), spent() - before


def main() -> int:
    parser = common.parser(__doc__)
    parser.add_argument("families", nargs="*", default=FAMILIES, help=", ".join(FAMILIES))
    parser.add_argument("--seeds", type=int, default=5, help="formulas of each size")
    parser.add_argument("--size", type=int, help="take this size, and do not grow")
    args = parser.parse_args()

    command = [args.wordeq, "solve", "--threads", "1", "--timeout", str(PATIENCE)]
    differences = 0
    print("| family | size | Z3 | wordeq | ratio | unknown |\n|---|---|---|---|---|---|")
    for name in args.families:
        family, size = FAMILIES[name]
        size = args.size or size
        while True:
            formulas = (family(random.Random(seed), size) for seed in range(args.seeds))
            scripts = ["\n".join([*lines, "(check-sat)"]) for lines in formulas]
            theirs = [ask_z3(script) for script in scripts]
            if args.size or sum(seconds for _, seconds in theirs) >= 0.1 * args.seeds:
                break
            size += max(1, size // 5)
        ours = [ask_wordeq(command, script) for script in scripts]
        differences += sum({a, b} == {"sat", "unsat"} for (a, _), (b, _) in zip(ours, theirs))
        peer, own = (sum(seconds for _, seconds in runs) / args.seeds for runs in (theirs, ours))
        unknown = sum(answer == "unknown" for answer, _ in ours)
        print(f"| {name} | {size} | {peer:.3f} s | {own:.3f} s | {own / peer:.2f} | {unknown} |")
        sys.stdout.flush()
    return int(differences > 0)


if __name__ == "__main__":
    sys.exit(main())

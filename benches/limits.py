"""Runs inputs that are made to be costly, and tells how well --timeout and --memory hold.

Each input is run with a short time and much memory, and then with little memory and more time.
What it takes to read the input is measured by a run without the query, and comes on top.
"""

import dataclasses
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import common

MOST_SECONDS_OVER = 0.2
MOST_SHARE_OF_MEMORY = 1.25


def declared(sort: str, names: list[str]) -> str:
    return "".join(f"(declare-const {name} {sort})" for name in names)


def words(count: int) -> str:
    return declared("String", [f"x{k}" for k in range(count)])


def each(template: str, count: int) -> str:
    return "".join(template.format(k=k, next=k + 1) for k in range(count))


def nested(before: str, core: str, after: str, depth: int) -> str:
    return before * depth + core + after * depth


def doubled(sort: str, operator: str, first: str, depth: int) -> str:
    """Defines d0, d1, …, each of which has the one before twice."""
    later = each(f"(define-fun d{{next}} () {sort} ({operator} d{{k}} d{{k}}))", depth)
    return f"(define-fun d0 () {sort} {first}){later}"


def denominator(k: int) -> str:
    return f"1{k:03999}"


def substrings(core: str) -> str:
    return words(1) + f'(assert (= {nested("(str.substr ", core, " 1 9000)", 4000)} "c"))'


LONG = '"' + "ab" * 250_000 + '"'
# Each is a script without its `check-sat`.
FORMULAS: dict[str, Callable[[], str]] = {
    "numerals": lambda: words(800) + each("(assert (= (str.to_int x{k}) {k}))", 800),
    "substrings": lambda: substrings("x0"),
    "constant substrings": lambda: substrings('"' + "ab" * 30_000 + '"').replace("9000", "60000"),
    "fractions": lambda: declared("Real", [f"r{k}" for k in range(400)])
    + f"(assert (= 1 (+ {' '.join(f'(/ r{k} {denominator(k)})' for k in range(400))})))",
    "copies of a literal": lambda: words(1)
    + f"(assert (let ((w {LONG})) (= x0 (str.++ {'w ' * 2000}))))",
    "long languages": lambda: words(20)
    + f"(define-fun w () String {LONG})"
    + each('(assert (str.in_re x{k} (re.* (str.to_re (str.++ w "{k}")))))', 20),
    "doubled language": lambda: words(2)
    + doubled("RegLan", "re.++", "(re.opt (str.to_re x1))", 60)
    + '(assert (str.in_re x0 d60)) (assert (= (str.len x1) 2)) (assert (= (str.len x0) 7))',
    "doubled word": lambda: words(2)
    + doubled("String", "str.++", '(str.++ x0 "a")', 60)
    + '(assert (= (str.indexof d60 "b" 0) (str.len x1))) (assert (str.contains x1 "c"))',
    "functions": lambda: words(3000)
    + "(declare-fun f (String) Int)"
    + each("(assert (= (f x{k}) {k}))", 3000),
    "searches": lambda: words(2001)
    + each('(assert (= (str.indexof x{k} "ab" {k}) (str.len x{next})))', 2000),
    "replacements": lambda: words(2)
    + f"""(assert (= x1 {nested("(str.replace_all ", "x0", ' "a" "ba")', 3000)}))"""
    + '(assert (str.contains x1 "aa"))',
    "order": lambda: words(3001) + each("(assert (str.< x{k} x{next}))", 3000),
    "long search": lambda: words(1)
    + "(assert (= (str.len x0) 250000))"
    + f'(assert (= (str.indexof x0 "{"a" * 50_000}b" 0) 150000))',
    "different words": lambda: words(700) + f"(assert (distinct {each('x{k} ', 700)}))",
    "long numeral": lambda: words(1) + f"(assert (> (str.to_int x0) {'7' * 60_000}))",
    "states": lambda: words(1)
    + '(assert (= (re.++ re.all (str.to_re "a") ((_ re.^ 40) re.allchar) (str.to_re "b") re.all)'
    + ' (re.++ re.all (str.to_re "a") ((_ re.^ 20) ((_ re.^ 2) re.allchar)) (str.to_re "b") re.all)))',
}


def twice_as_long(name: str, first: str, depth: int) -> str:
    return doubled("String", "str.++", first, depth).replace(" d", f" {name}")


# w20 has 2^21 letters, and a20 has 2^20.
DOUBLED = twice_as_long("w", '"ab"', 21) + twice_as_long("a", '"a"', 22)
# Each is a script that is easy to solve, and what is asked then.
QUESTIONS: dict[str, tuple[str, str]] = {
    "many values": (DOUBLED, f"(get-value ({'w19 ' * 300}))"),
    "model": (words(300) + each("(assert (= (str.len x{k}) 1000000))", 300), "(get-model)"),
    "replacing": (DOUBLED, '(get-value ((str.replace_all w20 "a" w20)))'),
    "replacing matches": (DOUBLED, '(get-value ((str.replace_re_all a21 re.allchar "b")))'),
    "searching": (DOUBLED, "(get-value (" + each('(str.indexof w20 "c" {k})', 300) + "))"),
    "containing": (DOUBLED, "(get-value (" + each('(str.contains w21 "{k}")', 300) + "))"),
    "comparing": (DOUBLED, "(get-value (" + each('(str.< w20 (str.++ w20 "{k}"))', 300) + "))"),
    "language": (DOUBLED, "(get-value ((str.to_re w19) (re.* (str.to_re a20))))"),
    "long numbers": (
        f"(define-fun b () Int {'7' * 70_000})",
        "(get-value (" + each("(+ b {k})", 20_000) + "))",
    ),
    "different numbers": (
        declared("Int", [f"i{k}" for k in range(1500)]),
        "(simplify (distinct " + each("i{k} ", 1500) + "))",
    ),
    "simplifying": (
        words(1) + twice_as_long("w", f'(str.replace x0 "{"a" * 300}" "b")', 200_000),
        "(simplify w200000)",
    ),
}


def chain(count: int) -> str:
    implications = "".join(f"-{k} {k + 1} 0\n" for k in range(1, count))
    return f"p cnf {count} {count + 1}\n1 0\n{implications}-{count} 0\n"


# Each is the name of a file, and a problem without a solution, whose argument is asked for.
ARGUMENTS: dict[str, Callable[[], str]] = {
    "chain.cnf": lambda: chain(400_000),
    "chain.weq": lambda: each("X{k} = X{next} a, ", 20_000) + "X20000 = X0",
    "power.weq": lambda: "X (ab)^200000 a = b (ab)^200000 X",
    "lengths.weq": lambda: each("|X{k}| < |X{next}|, ", 20_000) + "X20000 = X0",
    "sides.eq": lambda: "Variables {XY} Terminals {ab}\n"
    + f"Equation: {'XabY' * 50_000}a = {'YbaX' * 50_000}b\n",
    "names.smt2": lambda: words(1)
    + f"(declare-const {'y' * 20_000} String) (define-fun y () String {'y' * 20_000})"
    + f"""(assert (= (str.++ {'y x0 ' * 2000} "a") (str.++ {'x0 y ' * 2000} "b"))) (check-sat)""",
    "chain.smt2": lambda: declared("Int", [f"i{k}" for k in range(20_001)])
    + each("(assert (< i{k} i{next}))", 20_000)
    + "(assert (< i20000 i0)) (check-sat)",
}


def fractions() -> str:
    terms = "".join(f"(term {k + 1} Real (number 1 {denominator(k)}))" for k in range(400))
    return terms + f"(term 401 Real + {each('{next} ', 400)})"


WORD = '(term 1 String (word "' + "ab" * 2_000_000 + '"))'
# Each is the steps of a certificate that refutes nothing.
CERTIFICATES: dict[str, Callable[[], str]] = {
    "fractions": fractions,
    "long language": lambda: WORD + each("(term 1{k} RegLan str.to_re 1)", 9),
    "copies of a premise": lambda: WORD
    + "(term 2 String (function 1)) (term 3 Bool = 1 2)"
    + f"(words ({'-3 ' * 500}) (nothing ((absurd 0))))",
    "thresholds": lambda: "(term 1 String (function 1)) (term 2 Int str.to_int 1)"
    + each(f"(numeral (threshold {'7' * 99_000}{{k}}) 2 2)", 9),
    "evident exponents": lambda: '(words () (nothing ((trust "it")) (state 0 ('
    + f"""(equal ({'(^ (1 n0 -1) "a") ' * 20_000}) ()) (>= (1 n0 -1))"""
    + each("(>= (1 n{next} -1))", 20_000)
    + ") ((absurd 0)))))",
}


def measure(command: list[str | Path], seconds: float = 60) -> common.Run:
    """A child of this process would count its parent's memory too, so `time` measures that."""
    killed = ["timeout", "--signal=KILL", str(seconds), *command]
    run = common.run(["/usr/bin/time", "--format=%M", *killed])
    return dataclasses.replace(run, mebibytes=int(run.errors.split()[-1]) / 1024)


def typical(command: list[str | Path], seconds: float = 60) -> common.Run:
    """The run with the median time of three, as the time for reading a large input varies."""
    return sorted((measure(command, seconds) for _ in range(3)), key=lambda run: run.seconds)[1]


def seconds_before_explaining(run: common.Run) -> float:
    """What `--stats` says that an `unsat` took. The time for `--explain` begins after that."""
    stats = re.search(r"([\d.]+) ms, ", run.errors)
    is_refuted = run.output.startswith(("unsat", "s UNSAT"))
    return float(stats[1]) / 1000 if stats and is_refuted else 0


def main() -> int:
    parser = common.parser(__doc__)
    parser.add_argument("--timeout", type=float, default=1, help="seconds")
    parser.add_argument("--memory", type=int, default=64, help="MiB")
    parser.add_argument("--only", default="", help="a part of the names of the inputs to run")
    args = parser.parse_args()
    folder = tempfile.TemporaryDirectory()

    def file(name: str, text: str) -> Path:
        Path(folder.name, name).write_text(text)
        return Path(folder.name, name)

    def holds(name: str, command: list[str | Path], reading: common.Run, line: int = 0) -> bool:
        """Prints a row, with this `line` of the output as the answer."""
        timed = typical([*command, f"--timeout={args.timeout}"], 20 * args.timeout)
        limits = [f"--timeout={5 * args.timeout}", f"--memory={args.memory}MiB"]
        capped = measure([*command, *limits], 20 * args.timeout)
        over = timed.seconds - reading.seconds - seconds_before_explaining(timed) - args.timeout
        share = (capped.mebibytes - reading.mebibytes) / args.memory
        is_kept: bool = over <= MOST_SECONDS_OVER and share <= MOST_SHARE_OF_MEMORY
        is_kept &= {timed.status, capped.status} <= {0, 1, 2}
        is_kept &= "internal error" not in timed.errors + capped.errors
        answers = " | ".join(run.output.split("\n")[line][:20] for run in (timed, capped))
        row = f"| {name} | {answers} | {max(over, 0):.2f} s | {max(share, 0):.2f} |"
        print(row + ("" if is_kept else " MISSED"), flush=True)
        return is_kept

    print("| input | in that time | in that memory | over the time | share of the memory |")
    print("|---|---|---|---|---|")
    results = []
    solve: list[str | Path] = [args.wordeq, "solve", "--threads=1"]
    for name, formula in FORMULAS.items():
        if args.only in f"solve: {name}":
            reading = typical([*solve, file("input.smt2", formula())])
            query = file("query.smt2", formula() + "(check-sat)")
            results.append(holds(f"solve: {name}", [*solve, query], reading))
    for name, (script, question) in QUESTIONS.items():
        if args.only in f"ask: {name}":
            reading = typical([*solve, file("input.smt2", f"{script} (check-sat)")])
            query = file("query.smt2", f"{script} (check-sat) {question}")
            results.append(holds(f"ask: {name}", [*solve, query], reading, line=1))
    for name, problem in ARGUMENTS.items():
        for option in ["--explain", "--proof"]:
            if args.only in f"{option}: {name}":
                command = [*solve, file(name, problem())]
                reading = typical([*command, "--timeout=0"])
                command += [option, file("proof", "")] if option == "--proof" else [option, "--stats"]
                results.append(holds(f"{option}: {name}", command, reading))
    verify: list[str | Path] = [args.wordeq, "verify", file("problem.smt2", "(check-sat)")]
    for name, steps in CERTIFICATES.items():
        if args.only in f"verify: {name}":
            reading = typical([*verify, file("empty.proof", "")])
            proof = file("proof", f"(wordeq-certificate 1) (problem 1) {steps()} (qed) (end)")
            results.append(holds(f"verify: {name}", [*verify, proof], reading))
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())

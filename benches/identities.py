"""What the rules of rules/strings gain: `solve` on random identities, with and without them.

    python benches/identities.py [--count N] [--timeout SECONDS] [--wordeq BINARY]

An identity is a pair of small terms that agree on some sample values. Most are true, and their
negations `unsat`. Nothing here knows the rules.
"""

import argparse
import random
import resource
import subprocess
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

SAMPLES = 150
HEADER = "(declare-const x String)(declare-const y String)(declare-const i Int)"


def substring(word: str, start: int, count: int) -> str:
    return word[start : start + count] if start >= 0 and count > 0 else ""


# The name, the sorts of the result and the arguments, and the meaning.
OPERATORS: list[tuple[str, str, Callable[..., Any]]] = [
    ("str.++", "SSS", lambda a, b: a + b),
    ("str.at", "SSI", lambda a, i: substring(a, i, 1)),
    ("str.substr", "SSII", substring),
    ("str.replace", "SSSS", lambda a, b, c: a.replace(b, c, 1)),
    ("str.replace_all", "SSSS", lambda a, b, c: a.replace(b, c) if b else a),
    ("str.from_int", "SI", lambda i: str(i) if i >= 0 else ""),
    ("str.len", "IS", len),
    ("str.indexof", "ISSI", lambda a, b, i: a.find(b, i) if i >= 0 else -1),
    ("str.to_int", "IS", lambda a: int(a) if a.isdigit() else -1),
    ("+", "III", lambda i, j: i + j),
    ("-", "III", lambda i, j: i - j),
    ("=", "BSS", lambda a, b: a == b),
    ("str.contains", "BSS", lambda a, b: b in a),
    ("str.prefixof", "BSS", lambda a, b: b.startswith(a)),
    ("str.suffixof", "BSS", lambda a, b: b.endswith(a)),
]


class Term(NamedTuple):
    text: str
    values: tuple[Any, ...]


def identities(rng: random.Random, count: int) -> list[str]:
    def words() -> tuple[str, ...]:
        alphabets = rng.choices(["ab", "ab", "a", "ab01"], k=SAMPLES)
        return tuple("".join(rng.choices(own, k=rng.randrange(5))) for own in alphabets)

    leaves = {
        "S": [Term("x", words()), Term("y", words())] * 2
        + [Term(f'"{word}"', (word,) * SAMPLES) for word in ["", "a", "b"]],
        "I": [Term("i", tuple(rng.randrange(-2, 6) for _ in range(SAMPLES)))]
        + [Term(str(number), (number,) * SAMPLES) for number in [0, 1]],
    }

    def term(sort: str, depth: int) -> Term:
        if depth == 0:
            return rng.choice(leaves[sort])
        name, sorts, meaning = rng.choice([row for row in OPERATORS if row[1][0] == sort])
        parts = [term(own, rng.randrange(depth)) for own in sorts[1:]]
        text = f"({name} {' '.join(part.text for part in parts)})"
        return Term(text, tuple(map(meaning, *(part.values for part in parts))))

    classes: dict[tuple[str, tuple[Any, ...]], set[str]] = defaultdict(set)
    for sort in rng.choices("SSIB", k=100 * count):
        text, values = term(sort, 3)
        classes[sort, values].add(text)
    pairs = [rng.sample(sorted(texts), 2) for texts in classes.values() if len(texts) > 1]
    return [f"(distinct {a} {b})" for a, b in rng.sample(pairs, min(count, len(pairs)))]


def processor_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timeout", default="1")
    parser.add_argument("--wordeq", default="target/release/wordeq")
    parser.add_argument("--undecided", action="store_true", help="list what the rules leave open")
    args = parser.parse_args()
    formulas = identities(random.Random(args.seed), args.count)
    answers: dict[str, list[str]] = {}
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([args.wordeq, "rules", "init", folder], check=True, capture_output=True)
        for name in ["with the rules", "without them"]:
            command = [args.wordeq, "solve", "--rules", folder, "--threads", "1"]
            command += ["--timeout", args.timeout]
            script = "".join(f"(push)(assert {one})(check-sat)(pop)\n" for one in formulas)
            began = processor_time()
            result = subprocess.run(command, input=HEADER + script, text=True, capture_output=True)
            answers[name] = result.stdout.split()
            counts = ", ".join(f"{n} {word}" for word, n in sorted(Counter(answers[name]).items()))
            print(f"{name}: {counts}, in {processor_time() - began:.1f} s")
            for file in Path(folder, "strings").iterdir():
                file.write_text("")
    for formula, *pair in zip(formulas, *answers.values(), strict=True):
        assert set(pair) != {"sat", "unsat"}, formula
        if args.undecided and pair[0] == "unknown":
            print(formula, "" if pair[1] == "unknown" else "(decided without the rules)")


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Have every driver write the indices of cases.tsv, and answer its requests on those of every driver.

Usage: check.py LANGUAGE=COMMAND...
"""

import math
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

Case = tuple[str, str]
SCORE_TOLERANCE = 1e-5


def read_cases() -> list[list[Case]]:
    sections: list[list[Case]] = []
    for line in Path(__file__).with_name("cases.tsv").read_text(encoding="utf-8").splitlines():
        if line.startswith("#"):
            sections.append([])
        else:
            request, _, answer = line.partition("\t->")
            sections[-1].append((request, answer))
    return sections


def same_item(expected: str, given: str) -> bool:
    if "." in expected and "." in given:
        return math.isclose(float(expected), float(given), rel_tol=SCORE_TOLERANCE, abs_tol=2e-7)
    return expected == given


def faults(command: str, cases: list[Case], folder: Path) -> Iterator[str]:
    requests = "".join(f"{request}\n" for request, _ in cases)
    run = subprocess.run(
        shlex.split(command), input=requests, stdout=subprocess.PIPE, encoding="utf-8", cwd=folder, check=False
    )
    answers = run.stdout.splitlines()
    if run.returncode or len(answers) != len(cases):
        yield f"exit status {run.returncode} after {len(answers)} answers to {len(cases)} requests"
    for (request, expected), given in zip(cases, answers, strict=False):
        if not all(same_item(*items) for items in zip_longest(expected.split(), given.split(), fillvalue="")):
            yield f"{request!r}\n    expected {expected.strip()}\n    got      {given.strip()}"


def check(drivers: dict[str, str], root: Path) -> Iterator[str]:
    writing, reading, sets, text = read_cases()
    for language, command in drivers.items():
        (root / language).mkdir()
        yield from (f"{language} writing: {fault}" for fault in faults(command, writing, root / language))
        for subject, cases in [("sets of segments", sets), ("text", text)]:
            found = [f"{language} {subject}: {fault}" for fault in faults(command, cases, root / language)]
            print(f"{language}: {len(cases) - len(found)} of {len(cases)} answers on {subject} are right")
            yield from found

    indices = sorted(root.glob("*/*.qsi"))
    if not indices:
        yield "no index was written"
    for index in indices:
        for language in drivers:
            twin = root / language / index.name
            if not twin.exists() or twin.read_bytes() != index.read_bytes():
                yield f"{index.relative_to(root)} differs from that of {language}"

    cases = [case for index in indices for case in [(f"open\t{index.relative_to(root)}\t", ""), *reading]]
    for language, command in drivers.items():
        found = [f"{language} reading: {fault}" for fault in faults(command, cases, root)]
        print(f"{language}: {len(cases) - len(found)} of {len(cases)} answers on {len(indices)} indices are right")
        yield from dict.fromkeys(found)


def main() -> int:
    drivers = dict(argument.split("=", 1) for argument in sys.argv[1:] if "=" in argument)
    if not drivers or len(drivers) != len(sys.argv) - 1:
        print(__doc__, file=sys.stderr)
        return 2
    with tempfile.TemporaryDirectory() as root:
        found = list(check(drivers, Path(root)))
    for fault in found:
        print(fault, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())

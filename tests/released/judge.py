#!/usr/bin/env python3
"""Run a suite of a release, and fail unless the tests that fail are those of exceptions.txt.

Usage: judge.py RELEASE SUITE COMMAND...
"""

import re
import subprocess
import sys
from pathlib import Path

# For each harness: the line that names a failed test, and one that shows that the suite ran to its end.
HARNESSES = {
    "c": (r"^FAILED (\w+)", r"^[1-9]\d* passed, \d+ failed$"),
    "cpp": (r"^FAILED (\w+)", r"^C\+\+: [1-9]\d* of \d+ tests passed$"),
    "go": (r"^--- FAIL: (\w+)", r"^--- PASS(?s:.*)^(PASS|FAIL)$"),
    "java": (r"^  JUnit Jupiter:?([^(\n]*)", r"^\[ +[1-9]\d* tests successful"),
    "lucene": (r"^\d+\) ([\w.]+)", r"^(OK \(|Tests run: )[1-9]"),
    "rust": (r"^---- (\S+) stdout ----$", r"^test result: \w+\. [1-9]\d* passed.* 0 filtered out"),
}


def exceptions(release: str, suite: str) -> dict[str, str]:
    """The kind of each excepted test, by its name."""
    lines = Path(__file__).with_name("exceptions.txt").read_text(encoding="utf-8").splitlines()
    rows = [line.split() for line in lines if line[:1].strip() and not line.startswith("#")]
    return {name: kind for its_release, its_suite, name, kind in rows if (its_release, its_suite) == (release, suite)}


def main(release: str, suite: str, *command: str) -> int:
    failure, end = HARNESSES[suite.partition("/")[0]]
    run = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False)
    output = run.stdout.decode(errors="replace")
    failed = set(re.findall(failure, output, re.MULTILINE))
    excepted = exceptions(release, suite)

    faults = [f"{name} fails" for name in sorted(failed - excepted.keys())]
    if run.returncode < 0 or not re.search(end, output, re.MULTILINE) or bool(run.returncode) != bool(failed):
        faults.append(f"the suite did not end properly (exit status {run.returncode})")
    # A test of the version holds until the number changes.
    idle = [name for name, kind in excepted.items() if name not in failed and kind != "version"]
    faults += [f"{name} is in exceptions.txt, but did not fail" for name in idle]

    if faults:
        print(output, *(f"Release {release}, {suite}: {fault}" for fault in faults), sep="\n", file=sys.stderr)
        return 1
    print(f"Release {release}, {suite}: passed" + (f", but for {len(failed)} excepted" if failed else ""))
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 3 else __doc__)

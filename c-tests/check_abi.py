"""Checks that the ABI has only grown, and that the library exports the header's functions and nothing else.
Each function must also be called by the tests of arguments and by the fuzz target.

Usage: check_abi.py LIBRARY HEADER FROZEN_HEADER
"""

import re
import subprocess
import sys
from pathlib import Path

# Their values may rise from one release to the next.
RISING = re.compile(r"QS_VERSION_(MINOR|PATCH)|QS_MAX_(QUERY_\w+|\w+_(TERMS|PARTS|CLAUSES)|FUZZY_LENGTH|BOOST)")
FUZZ_TARGET = Path(__file__).resolve().parent.parent / "tests/damage/targets/abi"
STRUCT = re.compile(r"typedef struct (\w+) \{(.*?)\} \w+;")


def without_parameter_names(declaration: str) -> str:
    return re.sub(r"(?<=[\w*] )\w+(?=[,)])|(?<=[ *]\*)\w+(?=,|\)$)", "_", declaration)


def promises(header: Path) -> set[str]:
    """One line for each thing that a compiled host relies on."""
    text = re.sub(r"/\*.*?\*/|#ifdef __cplusplus.*?#endif", "", header.read_text(), flags=re.DOTALL)
    macros = re.findall(r"^#define (QS_\w+) (.*)", text, flags=re.MULTILINE)
    found = {f"#define {name}" if RISING.fullmatch(name) else f"#define {name} {value}" for name, value in macros}
    code = " ".join(re.sub(r"^(#|//).*", "", text, flags=re.MULTILINE).split())
    for name, body in STRUCT.findall(code):
        fields = [field.strip() for field in body.split(";")[:-1]]
        found |= {f"field {place} of {name} is {field}" for place, field in enumerate(fields)}
        if fields[0] != "uint32_t size":
            found.add(f"{name} has {len(fields)} fields")
    declarations = STRUCT.sub("", code).split(";")[:-1]
    return found | {without_parameter_names(declaration.strip()) for declaration in declarations}


def functions(header: Path) -> set[str]:
    return {name for line in promises(header) for name in re.findall(r"\b(qs_\w+)\(", line)}


def main(library: str, header: Path, frozen: Path) -> list[str]:
    symbols = subprocess.run(["nm", "-D", "--defined-only", library], check=True, capture_output=True, text=True)
    exported = {line.split()[-1] for line in symbols.stdout.splitlines()}
    declared = functions(header)
    misuse = set(re.findall(r"qs_\w+", Path(__file__).with_name("test_arguments.c").read_text()))
    fuzz_code = re.sub(r"//.*", "", "".join(path.read_text() for path in FUZZ_TARGET.glob("*.rs")))
    fuzzed = set(re.findall(r"qs_\w+", fuzz_code))
    takes_nothing = {name for name in declared if f"{name}(void)" in header.read_text()}

    faults = [f"declared but not exported: {name}" for name in declared - exported]
    faults += [f"exported but not declared: {name}" for name in exported - declared]
    faults += [f"not in test_arguments.c: {name}" for name in declared - takes_nothing - misuse]
    faults += [f"not in the abi fuzz target: {name}" for name in declared - fuzzed]
    faults += [f"gone or changed since {frozen}: {line}" for line in promises(frozen) - promises(header)]
    if not faults:
        print(f"{len(exported)} exports; all {len(promises(frozen))} promises of {frozen} are kept")
    return sorted(faults)


if __name__ == "__main__":
    sys.exit("\n".join(main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))) or None)

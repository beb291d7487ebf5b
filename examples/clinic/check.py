"""Shows that the clinic passes, and that each seeded fault is caught by the check meant for it."""

import argparse
import json
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
EXPECTED: dict[str | None, set[str]] = {
    None: set(),
    "wrong-order": {"order: `consult` is not allowed after `register`"},
    "missing-route": {"never seen: Tests = x_ray"},
    "skewed-branch": {"probabilities: Intake"},
}


def monitor(assay: str, fault: str | None) -> tuple[int, set[str]]:
    """The exit status of `assay monitor` on one run of the clinic, and what it found."""
    simulate = [sys.executable, str(HERE / "clinic.py"), *(["--fault", fault] if fault else [])]
    trace = subprocess.run(simulate, capture_output=True, check=True).stdout
    command = [assay, "monitor", str(HERE / "clinic.assay"), "-", "--format", "json"]
    command += ["--complete", "--min-coverage", "100%"]
    done = subprocess.run(command, input=trace, capture_output=True, check=False)
    if done.returncode > 1:
        sys.exit(done.stderr.decode())
    found = set()
    for item in json.loads(done.stdout)["items"]:
        found |= {f"order: {group['message']}" for group in item["violation_kinds"]}
        missing = item["coverage"]["alternatives"]["missing"]
        found |= {f"never seen: {goal['text']}" for goal in missing}
        rejected = [test for test in item["probabilities"] if test["verdict"] == "fail"]
        found |= {f"probabilities: {test['rule']}" for test in rejected}
    return done.returncode, found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assay", default="assay", help="the program to run")
    assay = parser.parse_args().assay
    for fault, expected in EXPECTED.items():
        status, found = monitor(assay, fault)
        print(f"{fault or 'no fault':14} exit {status}  {'; '.join(sorted(found))}")
        if (status, found) != (1 if fault else 0, expected):
            sys.exit(f"expected {sorted(expected)}")


if __name__ == "__main__":
    main()

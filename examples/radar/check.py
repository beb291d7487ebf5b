"""Tests both builds of the radar unit, and checks that only the hasty one fails."""

import argparse
import json
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def verdicts(assay: str, *flags: str) -> dict[str, str | None]:
    """Each pair's verdict on a unit started with these flags."""
    command = [sys.executable, str(HERE / "radar.py"), "--port", "0", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as unit:
        try:
            assert unit.stdout is not None
            address = unit.stdout.readline().split()[-1]
            spec = str(HERE.parent / "correlation.assay")
            run = [
                assay,
                "run",
                spec,
                "--realtime",
                "--connect",
                address,
                "--format",
                "json",
            ]
            report = subprocess.run(run, stdout=subprocess.PIPE, check=False).stdout
        finally:
            unit.kill()
    return {pair["name"]: pair["verdict"] for pair in json.loads(report)["pairs"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assay", default="assay")
    assay = parser.parse_args().assay
    correct, hasty = verdicts(assay), verdicts(assay, "--hasty")
    print(f"correct: {correct}\nhasty: {hasty}")
    wanted = {
        "SingleReport": "fail",
        "InitialCorrelation": "fail",
        "Confirmation": None,
    }
    if correct != dict.fromkeys(wanted, "pass") or hasty != wanted:
        sys.exit("the verdicts are not those that the README describes")


if __name__ == "__main__":
    main()

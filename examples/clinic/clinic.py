"""A SimPy model of a walk-in clinic. It writes each move of a patient or a nurse as CSV."""

import argparse
import csv
import random
import sys
from collections.abc import Generator

import simpy

Process = Generator[simpy.Event, object, None]

FAULTS = {
    "wrong-order": "one patient in a hundred sees the doctor before triage",
    "missing-route": "no doctor ever orders only an X-ray",
    "skewed-branch": "three patients in ten are urgent, not two",
}


class Clinic:
    """Times are in minutes."""

    def __init__(self, seed: int, fault: str | None) -> None:
        self.env = simpy.Environment()
        self.random = random.Random(seed)
        self.fault = fault
        self.trace = csv.writer(sys.stdout, lineterminator="\n")
        self.trace.writerow(["time", "object", "class", "step"])
        self.rooms = {
            "register": simpy.Resource(self.env, capacity=1),
            "consult": simpy.Resource(self.env, capacity=4),
            "x_ray": simpy.Resource(self.env, capacity=1),
            "pharmacy": simpy.Resource(self.env, capacity=1),
        }
        self.nurses = simpy.Store(self.env)
        for number in (1, 2):
            self.log(f"nurse-{number}", "nurse", "staff_room")
            self.nurses.put(f"nurse-{number}")

    def log(self, name: object, kind: str, step: str) -> None:
        self.trace.writerow([f"{self.env.now:.3f}", name, kind, step])

    def lasting(self, mean: float) -> simpy.Event:
        return self.env.timeout(self.random.expovariate(1 / mean))

    def in_room(self, patient: str, step: str, mean: float) -> Process:
        with self.rooms[step].request() as turn:
            yield turn
            self.log(patient, "patient", step)
            yield self.lasting(mean)

    def with_nurse(self, patient: str, step: str, mean: float) -> Process:
        nurse = yield self.nurses.get()
        self.log(nurse, "nurse", step)
        self.log(patient, "patient", step)
        yield self.lasting(mean)
        self.log(nurse, "nurse", "staff_room")
        yield self.nurses.put(nurse)

    def intake(self, patient: str) -> Process:
        register = self.in_room(patient, "register", 2)
        triage = self.with_nurse(patient, "triage", 6)
        consult = self.in_room(patient, "consult", 10)
        steps = [register, triage, consult]
        if self.random.random() < (0.3 if self.fault == "skewed-branch" else 0.2):
            steps = [consult, register]
        elif self.fault == "wrong-order" and self.random.random() < 0.01:
            steps = [register, consult, triage]
        for step in steps:
            yield from step

    def tests(self, patient: str) -> Process:
        blood_test = self.with_nurse(patient, "blood_test", 5)
        x_ray = self.in_room(patient, "x_ray", 8)
        orders = [[blood_test], [blood_test, x_ray]]
        if self.fault != "missing-route":
            orders.append([x_ray])
        yield self.env.all_of([self.env.process(test) for test in self.random.choice(orders)])

    def visit(self, patient: str) -> Process:
        self.log(patient, "patient", "arrive")
        yield from self.intake(patient)
        while self.random.random() < 0.3:
            yield from self.tests(patient)
            yield from self.in_room(patient, "consult", 5)
        if self.random.random() < 0.6:
            yield from self.in_room(patient, "pharmacy", 3)
        self.log(patient, "patient", "leave")

    def arrivals(self, patients: int) -> Process:
        for number in range(1, patients + 1):
            yield self.lasting(5)
            self.env.process(self.visit(f"patient-{number}"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patients", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    faults = "; ".join(f"{name}: {effect}" for name, effect in FAULTS.items())
    parser.add_argument("--fault", choices=FAULTS, help=faults)
    options = parser.parse_args()
    clinic = Clinic(options.seed, options.fault)
    clinic.env.process(clinic.arrivals(options.patients))
    clinic.env.run()


if __name__ == "__main__":
    main()

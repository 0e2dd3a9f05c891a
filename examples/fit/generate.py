"""Writes the synthetic data of the fit examples: closed forms plus seeded Gaussian noise, with no use of PsiFde."""
import json
import math
import random
from pathlib import Path

FOLDER = Path(__file__).parent
SEED = 1

# The series is summed for |z| < 4 and orders from 0.6, where this many terms reach rounding and 10 digits survive it.
TERMS = 120


def mittag_leffler(order: float, z: float) -> float:
    return math.fsum(z**n / math.gamma(order * n + 1) for n in range(TERMS))


def creep(t: float, stress: float) -> float:
    """The solution of eta*caputo(strain, mu) + E*strain = stress from rest, for mu = 0.6, E = 2 and eta = 5."""
    return stress / 2 * (1 - mittag_leffler(0.6, -2 / 5 * t**0.6))


def write_creep_and_recovery(noise: random.Random) -> None:
    """The stress is 1 until t = 10. By superposition, taking it off subtracts a second creep curve."""
    lines = [
        "# SYNTHETIC data from generate.py: a fractional Kelvin-Voigt solid plus Gaussian noise of 0.005",
        "# True values: mu = 0.6; E = 2 MPa; eta = 5 MPa s^mu",
        "Time (s),Stress (MPa),Strain",
    ]
    for step in range(101):
        t = step / 4
        strain = creep(t, 1) - creep(max(0, t - 10), 1)
        lines.append(f"{t:g},{int(t < 10)},{strain + noise.gauss(0, 0.005):.4f}")
    (FOLDER / "synthetic-creep.csv").write_text("\n".join(lines) + "\n")


def write_creep_at_two_loads(noise: random.Random) -> None:
    times = [0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 10, 13, 16, 20]
    experiments = []
    for load in (1, 2):
        strain = [round(creep(t, load) + noise.gauss(0, 0.01), 3) for t in times]
        experiments.append({"parameters": {"load": load}, "data": {"columns": {"t": times, "strain": strain}}})
    problem = {
        "variable": "t",
        "unknowns": ["strain"],
        "equations": ["eta*caputo(strain, mu) + E*strain = load"],
        "conditions": ["strain(0) = 0"],
    }
    parameters = {"mu": 0.5, "E": {"start": 1, "min": 0}, "eta": {"start": 1, "min": 0}}
    write_request("creep-at-two-loads", {"problem": problem, "parameters": parameters, "experiments": experiments})


def write_power_law(noise: random.Random) -> None:
    times = [float(f"{10 ** (step / 3 - 2):.2g}") for step in range(16)]
    rows = [f"{t:g},{(3 + 40 * t**-0.35 / math.gamma(0.65)) * math.exp(noise.gauss(0, 0.04)):.4g}" for t in times]
    csv = "\n".join(["# Synthetic data", "Time (s),Modulus (kPa)", *rows])
    problem = {
        "variable": "t",
        "expression": "G + V*t^(-mu)/gamma(1 - mu)",
        "data": {"csv": csv, "names": {"t": "Time (s)", "value": "Modulus (kPa)"}},
    }
    parameters = {"mu": {"start": 0.5, "min": 0, "max": 0.99}, "G": 1, "V": 10}
    write_request("power-law-modulus", {"problem": problem, "parameters": parameters, "residuals": "log"})


def write_request(name: str, request: object) -> None:
    (FOLDER / f"{name}.json").write_text(laid_out(request) + "\n")


def laid_out(value: object, indent: str = "") -> str:
    """JSON in which whatever is short stays on one line."""
    line = json.dumps(value)
    inner = indent + "  "
    if len(line) > 100 and isinstance(value, dict):
        members = [f'{inner}"{name}": {laid_out(item, inner)}' for name, item in value.items()]
        return "{\n" + ",\n".join(members) + f"\n{indent}}}"
    if len(line) > 100 and isinstance(value, list):
        return "[\n" + ",\n".join(inner + laid_out(item, inner) for item in value) + f"\n{indent}]"
    return line


if __name__ == "__main__":
    for write in (write_creep_and_recovery, write_creep_at_two_loads, write_power_law):
        write(random.Random(SEED))

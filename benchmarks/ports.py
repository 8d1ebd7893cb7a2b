"""A strip dipole's resonance, and the loading searches on Mautz's three-port scatterer.

python -m benchmarks.ports [three-port-scatterer.json]
"""

import json
import sys
from pathlib import Path

import numpy as np
from scipy.constants import speed_of_light
from scipy.optimize import brentq

import mdao_rcs as rcs
from mdao_rcs import loading

SEEDS = 100


def dipole(length: float, cells: int) -> complex:
    """The impedance of a strip λ/100 wide, whose length is in wavelengths."""
    strip = rcs.shapes.plate(0.01, length, length / cells, symmetry="y")
    return rcs.port_impedance(strip, speed_of_light, rcs.Port((0, 0, 0), (0, 0, 1))).item()


def read_scatterer(path: Path) -> tuple[loading.PortModel, loading.PortModel, dict]:
    """The short-circuit form, the open-circuit form, and the printed result."""
    given = json.loads(path.read_text())

    def form(make, *names):
        arrays = (np.array(given[name]) @ [1, 1j] for name in names)
        return make(given["wavenumbers"], *arrays, given["reference_wavenumber"])

    return (
        form(loading.PortModel, "admittance", "short_circuit_currents", "short_circuit_field"),
        form(loading.PortModel.from_open_circuit, "impedance", "open_circuit_voltages", "open_circuit_field"),
        given["printed"],
    )


def scatterer(path: Path) -> None:
    *models, printed = read_scatterer(path)
    start = printed["susceptances"]
    for name, model in zip(("short circuit", "open circuit"), models, strict=True):
        error = np.abs(
            model.rcs_per_wavelength_squared(start) / printed["rcs_per_wavelength_squared"] - 1
        ).max()
        print(f"{name}: objective {loading.objective(model, start):.4f}, σ/λ² within {error:.1e}")
    for method in "univariate", "partan":
        print(f"{method}: {loading.optimize(models[0], method, start).objective:.4f}")
    found = [loading.optimize(models[0], seed=seed).objective for seed in range(SEEDS)]
    print(f"global: from {min(found):.4f} to {max(found):.4f} over {SEEDS} seeds")


def main(paths: list[str]) -> None:
    for cells in 20, 40, 80:
        length = brentq(lambda length, cells: dipole(length, cells).imag, 0.4, 0.55, (cells,), xtol=1e-5)
        print(f"{cells} cells: resonant at {length:.4f} λ, with {dipole(length, cells).real:.1f} Ω")
    for path in paths:
        scatterer(Path(path))


if __name__ == "__main__":
    main(sys.argv[1:])

"""Materials against series and measurements, the choice of their equations, and what they cost.

python -m benchmarks.materials [PART ...]
"""

import argparse
import warnings
from dataclasses import replace

import numpy as np
from scipy.constants import speed_of_light

import mdao_rcs as rcs
from benchmarks import austin, mie
from benchmarks import coated_bodies as coated
from benchmarks.coated_bodies import ANGLES, BISTATIC, FREQUENCY, MAGRAM, K
from benchmarks.harness import EDGE, IMAGES, LOOK, table, timed
from benchmarks.pictures import save_small
from mdao_rcs.charts.canvas import ACCENT, COLOURS, new_figure, style
from mdao_rcs.materials.kinds import ETA

RADIUS = 0.4


def series(surface, radius=RADIUS, k=K):
    return np.concatenate(mie.amplitudes(radius, k, ANGLES, surface))


def errors(ours, exact):
    """In dB at backscatter and at the worst angle, and in amplitude as a percentage of the strongest."""
    decibels = np.abs(20 * np.log10(np.abs(ours / exact)))
    return (
        f"{decibels[-1]:.3f}",
        f"{decibels.max():.3f}",
        f"{100 * np.abs(ours - exact).max() / np.abs(exact).max():.2f}",
    )


ERRORS = "backscatter (dB)", "worst angle (dB)", "amplitude (%)"


def spheres():
    """Facets with their vertices on a sphere make it smaller, which is the larger error on a small one."""

    def inscribed(radius, edge):
        return rcs.shapes.sphere(radius, edge, symmetry="y")

    def column(make, radius):
        mesh, found = make(radius, 1 / 15), []
        cases = [(None, mie.impedance(0)), *((rcs.Impedance(z * ETA), mie.impedance(z)) for z in impedances)]
        for material, surface in [
            *cases,
            (rcs.ResistiveSheet(0.5 * ETA), mie.resistive_shell(K * radius, 0.5)),
        ]:
            ours = rcs.solve(mesh, FREQUENCY, BISTATIC, materials=material).amplitude
            found.append("; ".join(errors(ours, series(surface, radius))[:2]))
        metal, matched = (
            rcs.solve(mesh, FREQUENCY, BISTATIC[-1], materials=m) for m in (None, rcs.Impedance(ETA))
        )
        return [*found, f"{(metal.dbsm - matched.dbsm).item():.0f} dB under metal"]

    impedances = 1e-4, 0.2 + 0.3j, 0.4 - 0.3j, 3
    names = ["metal", *(f"{z} η" for z in impedances), "shell of 0.5 η", "η"]
    columns = column(coated.sphere, RADIUS), column(inscribed, RADIUS), column(inscribed, 1.0)
    head = [
        "dB at backscatter; at the worst angle",
        "0.4 λ, of its volume",
        "0.4 λ, inscribed",
        "1 λ, inscribed",
    ]
    table(head, zip(names, *columns, strict=True))


def jumps():
    def row(front, back, halvings):
        mesh = coated.two_faced_sphere(RADIUS, halvings)
        materials = {name: rcs.Impedance(z * ETA) for name, z in (("front", front), ("back", back)) if z}
        exact = np.concatenate(mie.capped_amplitudes(RADIUS, K, ANGLES, front, back, 90, terms=1600))
        ours = rcs.solve(mesh, FREQUENCY, BISTATIC, materials=materials).amplitude
        return [f"{front} η", f"{back} η", f"λ/{1 / mesh.edge_lengths.mean():.0f}", *errors(ours, exact)]

    pairs = (0, 1), (1, 0), (0.2 + 0.3j, 0), (3, 0.1)
    table(["front", "back", "edge", *ERRORS], (row(*pair, halvings) for pair in pairs for halvings in (3, 4)))


def layers():
    """The model's own error is that of the impedance's series from the layered one. No mesh enters it."""

    def row(name, frequency, radius, thickness, *values):
        k, paint = 2 * np.pi * frequency / speed_of_light, rcs.Coating(thickness, *values)
        exact = series(mie.layered(k * radius, [(k * thickness, *values)]), radius, k)
        model = series(mie.impedance(paint.impedance(frequency) / ETA), radius, k)
        mesh = coated.sphere(radius, min(2 * np.pi / k / 15, radius / 6))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            solved = rcs.solve(mesh, frequency, BISTATIC, materials=paint).amplitude
        sizes = f"{frequency / 1e9:g}", f"{1e3 * thickness:g}", f"{1e3 * radius:g}"
        return [name, *sizes, *errors(model, exact), errors(solved, exact)[0], "yes" if caught else "no"]

    cases = [("MagRAM", f, radius, d, *MAGRAM[f]) for f, radius, d in _MAGRAM_SPHERES]
    cases += [
        (f"ε = {e:g}", 2.56e9, 0.1, d, e, 1)
        for e, d in ((25 - 5j, 0.005), (9 - 2j, 0.008), (4 - 1j, 0.012), (2 - 0.5j, 0.015))
    ]
    head = ["layer", "GHz", "thickness (mm)", "radius (mm)", *ERRORS, "solved: backscatter (dB)", "warned"]
    table(head, (row(*case) for case in cases))


_MAGRAM_SPHERES = [(2.56e9, 0.1, 1.5e-3), (10.24e9, 0.03, 1.5e-3), (2.56e9, 0.1, 4e-3), (2.56e9, 0.015, 4e-3)]


def formulation():
    """alpha = 1 is the plain self-dual equations. A resonance is where their matrix is nearest to singular."""
    small, almond = coated.sphere(1, 0.2), coated.with_ends(rcs.shapes.almond(EDGE))

    def row(alpha, z, ka):
        solution = rcs.solve(
            small, ka / K * FREQUENCY, BISTATIC, materials=rcs.Impedance(z * ETA), alpha=alpha
        )
        exact = rcs.solve(
            small, (ka + 0.05) / K * FREQUENCY, BISTATIC, materials=rcs.Impedance(z * ETA), alpha=alpha
        )
        currents = [np.linalg.norm(each.surface_current()) for each in (solution, exact)]
        weakest = coated.least_singular_value(small, ka, z, alpha)
        found = errors(solution.amplitude, series(mie.impedance(z), 1, ka))[2]
        return [f"{z} η", f"{ka:.4f}", alpha, weakest, currents[0] / currents[1], found]

    resonances = {z: coated.resonances(small, z, (2, 3))[0] for z in (1e-4, 0.1j, -10j)}
    head = [
        "surface",
        "ka",
        "alpha",
        "least singular value",
        "current over that at ka + 0.05",
        "amplitude (%)",
    ]
    table(head, (row(alpha, z, ka) for z, ka in resonances.items() for alpha in (1, 0.95)))

    def iterations(z, alpha):
        materials = {"front": rcs.Impedance(z * ETA)}
        solution = rcs.solve(almond, 7e9, LOOK, materials=materials, alpha=alpha, solver="fft")
        return f"{solution.iterations}; {solution.dbsm.item():.2f} dBsm"

    alphas = 1, 0.95, 0.7
    rows = ([f"{z} η", *(iterations(z, alpha) for alpha in alphas)] for z in (1e-4, 0.3j, 0.2 + 0.3j, 1))
    table(["the 7 GHz almond's front", *(f"iterations, alpha = {alpha}" for alpha in alphas)], rows)


def invariants():
    mesh, materials = coated.mixed_body(1 / 8, "y")
    for letter in "VH":
        absorbed, scattered, extinction = coated.power_balance(mesh, 1.8e8, (70, 150), materials, letter)
        print(f"{letter}: {absorbed:.4f} m² absorbed, {scattered:.4f} scattered, extinction {extinction:.4f}")
    there = rcs.bistatic((70, 150), 120, 40, ["VV", "VH", "HV", "HH"])
    back = rcs.bistatic((120, 40), 70, 150, ["VV", "HV", "VH", "HH"])
    for name in "auto", "efie":
        one, other = (
            rcs.solve(mesh, 1.8e8, each, materials=materials, formulation=name).amplitude
            for each in (there, back)
        )
        print(f"Reciprocity, {name}: {np.abs(one - other).max() / np.abs(one).max():.1e}")


def derivatives():
    (mesh, materials), looks, h = coated.mixed_body(1 / 6, "y"), rcs.monostatic(80, 150, ["VV", "HH"]), 1e-30
    random, paint = np.random.default_rng(0), materials["front"]
    shape, metres = random.standard_normal(mesh.vertices.shape), random.standard_normal(len(mesh.triangles))
    ohms = random.standard_normal((len(metres), 2)) @ [1, 1j]
    solution = rcs.solve(mesh, 1.8e8, looks, materials=materials)

    def row(name, gradient, tangent, direction, mesh=mesh, **options):
        step = rcs.complex_step(mesh, 1.8e8, looks, **{"materials": materials} | options).rcs.imag.sum() / h
        return [
            name,
            abs(np.vdot(gradient(), direction).real / step - 1),
            abs(tangent([direction]).sum() / step - 1),
        ]

    thicker = replace(paint, thickness=paint.thickness + 1j * h * metres[mesh.regions["front"]])
    rows = [
        row("shape", solution.gradient, solution.tangent, shape, mesh.moved(mesh.vertices + 1j * h * shape)),
        row(
            "impedance",
            solution.impedance_gradient,
            solution.impedance_tangent,
            ohms,
            steps={"impedance": h * ohms},
        ),
        row(
            "thickness",
            solution.thickness_gradient,
            solution.thickness_tangent,
            metres,
            materials=materials | {"front": thicker},
        ),
    ]
    table(["variable", "adjoint against the complex step", "tangent against it"], rows)


def plate():
    """The suite's thick plate with 1.5 mm of MagRAM on its +x face. The mesh is the outside of the two."""
    figure, rows = new_figure(5.0, width=9), []
    for name, panels in zip(("II.E.sx1.f9", "II.E.sx1.f11"), figure.subplots(2, 2), strict=True):
        measured = austin.curves(name, "meas.m1")
        frequency, phi = measured[0].frequency, measured[0].phi
        mesh, materials = coated.austin_plate(frequency, speed_of_light / frequency / 10)
        seconds, solution = timed(rcs.solve, mesh, frequency, austin.looks(measured[0]), materials=materials)
        for panel, curve, ours, letters in zip(
            panels, measured, solution.dbsm.reshape(2, -1), austin.POLARIZATIONS, strict=True
        ):
            ends = (f"{ours[end] - curve.dbsm[end]:+.2f}" for end in (0, -1))
            rows.append(
                [
                    f"{frequency / 1e9:g}",
                    letters,
                    *ends,
                    f"{curve.error(ours):.2f}",
                    solution.solver,
                    round(seconds),
                ]
            )
            panel.plot(phi, curve.dbsm, ".", color=ACCENT, markersize=2, label="Measured")
            panel.plot(phi, ours, color=COLOURS["optimized"], linewidth=1.2, label="mdao-rcs")
            panel.set(xlim=(0, 180), ylim=(curve.dbsm.max() - 65, curve.dbsm.max() + 3))
            style(
                panel, "φ (degrees); 0 faces the coating", "RCS (dBsm)", f"{frequency / 1e9:g} GHz, {letters}"
            )
    figure.legend(*panel.get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False)
    save_small(figure, IMAGES / "coated-plate.png")
    table(["GHz", "", "coated broadside (dB)", "bare broadside", "mean error", "solver", "seconds"], rows)


def cost():
    """One look's RCS and its gradients for shape and impedance, as a multiple of the time of the bare body's."""

    def seconds(mesh, frequency, solver, share):
        ahead = np.argsort(mesh.corners.mean(axis=1)[:, 0])[: round(share * len(mesh.triangles))]
        mesh = mesh.with_regions({"nose": ahead}) if share else mesh
        materials = {"nose": rcs.Impedance((0.2 + 0.3j) * ETA)} if share else None
        solving, solution = timed(rcs.solve, mesh, frequency, LOOK, materials=materials, solver=solver)
        return solving + timed(solution.gradient)[0], timed(solution.impedance_gradient)[0]

    def row(solver, edge, frequency):
        mesh = rcs.shapes.almond(edge)
        seconds(rcs.shapes.almond(0.03), 1e9, solver, 0.5)
        times = [
            min(seconds(mesh, frequency, solver, share) for _ in range(2)) for share in (0, 0.1, 1 / 3, 1)
        ]
        return [
            solver,
            mesh.unknowns,
            times[0][0],
            *(each[0] / times[0][0] for each in times[1:]),
            times[-1][1],
        ]

    head = [
        "solver",
        "unknowns, bare",
        "bare (s)",
        "a tenth coated",
        "a third",
        "all",
        "impedance gradient (s)",
    ]
    table(head, [row("dense", 0.0075, 3.9e9), row("fft", EDGE / 2, 14e9)])


PARTS = {
    part.__name__: part
    for part in (spheres, jumps, layers, formulation, invariants, derivatives, plate, cost)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    for chosen in parser.parse_args().parts:
        PARTS[chosen]()

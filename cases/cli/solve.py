"""mdao-rcs solve"""

import csv
import logging
import sys
import time
from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import mdao_rcs as rcs
from mdao_rcs.arrays import Complexes, Floats
from mdao_rcs.cases.cli import arguments as given
from mdao_rcs.cases.cli.console import busy, say
from mdao_rcs.cases.cli.saved_sweep import SavedSweep
from mdao_rcs.cases.inputs.bodies import announce
from mdao_rcs.cases.inputs.quantities import angles, in_hertz
from mdao_rcs.cases.inputs.sectors import grid_looks
from mdao_rcs.decibels import decibels
from mdao_rcs.files.atomic import atomic_path
from mdao_rcs.mom.band import Band
from mdao_rcs.parallel.team import Team

log = logging.getLogger(__name__)

_COLUMNS = (
    *("frequency_hz", "source_theta_deg", "source_phi_deg", "theta_deg", "phi_deg", "polarization"),
    *("rcs_m2", "rcs_dbsm", "phase_deg"),
)


def run(arguments: Namespace) -> None:
    if arguments.output:
        given.check_output(arguments.output, arguments.body)
    picture = given.picture_path(arguments)
    arguments.phi = arguments.phi or angles("0" if len(arguments.theta) > 1 else "0:180:0.5")
    looks = grid_looks(arguments.theta, arguments.phi, arguments.polarization, arguments.source)
    options = given.solver_options(arguments)
    mesh = given.mesh(arguments, options)
    announce(mesh, given.wavelength(arguments))
    saved = SavedSweep.of(arguments.output, mesh, looks, options)
    amplitudes = _sweep(mesh, looks, options, arguments.frequency, saved, arguments.resume)
    dbsm = decibels(np.abs(amplitudes) ** 2)
    grid = dbsm.reshape(len(dbsm), len(arguments.polarization), len(arguments.theta), len(arguments.phi))
    if arguments.output:
        _write_csv(arguments.output, arguments.frequency, looks, amplitudes, dbsm)
        say(f"Wrote {arguments.output}")
    else:
        _print_table(grid, arguments)
    if picture:
        _draw(picture, grid, arguments)
        say(f"Wrote {picture}")
    sys.stdout.flush()
    saved.remove(arguments.frequency)


def _sweep(
    mesh: rcs.Mesh, looks: rcs.Looks, options: dict[str, Any], band: Floats, saved: SavedSweep, resume: bool
) -> Complexes:
    found = saved.read(band) if resume else {}
    if found:
        log.info("Resuming: %d of %d frequencies are already solved.", len(found), len(set(band)))
    elif resume:
        log.info("Nothing of this sweep is saved in %s, so it starts from the beginning.", saved.folder)
    elif saved.has_any():
        log.info(
            "Part of this sweep is saved in %s. It is solved again, since --resume was not given.",
            saved.folder,
        )
    if missing := sorted(set(band) - set(found)):
        if 1 < Team.of(None).size <= len(missing):
            log.info("The ranks may take frequencies in turn. Only the first rank's are then reported.")
        solve_at = partial(_amplitudes, mesh, looks, options, band, saved)
        solver = {name: options[name] for name in ("solver", "tolerance")}
        solved = Team.of(None).make(
            Band, solve_at, missing, partial(rcs.memory_needed, mesh, looks=looks, **solver)
        )
        found |= dict(zip(missing, solved.map(np.asarray), strict=True))
    return np.array([found[frequency] for frequency in band])


def _amplitudes(
    mesh: rcs.Mesh,
    looks: rcs.Looks,
    options: dict[str, Any],
    band: Floats,
    saved: SavedSweep,
    frequency: float,
    comm: Team,
) -> Complexes:
    place = sum(other >= frequency for other in band)  # The highest is solved first.
    start, label = time.monotonic(), f"{in_hertz(frequency)} ({place} of {len(band)})"
    with busy(label):
        amplitudes = rcs.solve(mesh, frequency, looks, comm=comm, **options).amplitude
    if comm.rank == 0 and len(band) > 1:
        saved.keep(frequency, amplitudes)
    log.info("Solved %s in %.1f s", label, time.monotonic() - start)
    return amplitudes


def _write_csv(
    path: Path, frequencies: Floats, looks: rcs.Looks, amplitudes: Complexes, dbsm: Floats
) -> None:
    directions = looks.source_theta, looks.source_phi, looks.theta, looks.phi, looks.polarization
    with atomic_path(path) as temporary, temporary.open("w", newline="", encoding="ascii") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(_COLUMNS)
        for frequency, amplitude, levels in zip(frequencies, amplitudes, dbsm, strict=True):
            values = np.abs(amplitude) ** 2, levels, np.angle(amplitude, deg=True)
            writer.writerows((frequency, *row) for row in zip(*directions, *values, strict=True))


def _print_table(grid: Floats, arguments: Namespace) -> None:
    heads = "".join(f"{name + ' (dBsm)':>12}" for name in arguments.polarization)
    print(f"{'frequency':>14}{'theta':>9}{'phi':>9}{heads}")
    for f, t, p in np.ndindex(grid[:, 0].shape):
        levels = "".join(f"{level:12.2f}" for level in grid[f, :, t, p])
        print(f"{in_hertz(arguments.frequency[f]):>14}{arguments.theta[t]:9g}{arguments.phi[p]:9g}{levels}")


def _draw(path: Path, grid: Floats, arguments: Namespace) -> None:
    from mdao_rcs.cases.report.canvas import save  # matplotlib is slow to import.
    from mdao_rcs.cases.report.sweep_chart import sweep_chart

    lit = (
        "bistatic, lit from θ = {:g}°, φ = {:g}°".format(*arguments.source)
        if arguments.source
        else "monostatic"
    )
    sweeps = arguments.frequency, arguments.polarization, arguments.theta, arguments.phi
    save(sweep_chart(grid, *sweeps, title=f"{Path(arguments.body).name}: {lit}"), path)

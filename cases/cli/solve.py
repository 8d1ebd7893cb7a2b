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
from mdao_rcs.adaptive.goal import Goal, error_in_db
from mdao_rcs.arrays import Complexes, Floats, Numbers
from mdao_rcs.cases.cli import arguments as given
from mdao_rcs.cases.cli.console import busy, say
from mdao_rcs.cases.cli.saved_sweep import Echoes, SavedSweep
from mdao_rcs.cases.inputs.bodies import announce
from mdao_rcs.cases.inputs.quantities import angles
from mdao_rcs.decibels import decibels
from mdao_rcs.files.atomic import atomic_path
from mdao_rcs.files.units import in_hertz
from mdao_rcs.mom.band import Band
from mdao_rcs.parallel.team import Team
from mdao_rcs.sampling.sweeps import grid_looks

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
    options = given.solver_options(arguments) | given.accuracy_options(arguments)
    mesh = given.mesh(arguments, options)
    announce(mesh, given.wavelength(arguments))
    saved = SavedSweep.of(arguments.output, mesh, looks, options)
    echoes = _sweep(mesh, looks, options, arguments.frequency, saved, arguments.resume)
    amplitudes = np.array([each.amplitudes for each in echoes])
    errors = np.array([each.errors for each in echoes]) if "accuracy" in options else None
    if arguments.output:
        _write_csv(arguments.output, arguments.frequency, looks, amplitudes, errors)
        say(f"Wrote {arguments.output}")
    else:
        _print_table(amplitudes, errors, arguments)
    if picture:
        _draw(picture, amplitudes, errors, arguments)
        say(f"Wrote {picture}")
    sys.stdout.flush()
    if errors is not None:
        _say_accuracy(Goal(options["accuracy"], options["floor"]), arguments.frequency, amplitudes, errors)
    saved.remove(arguments.frequency)


def _sweep(
    mesh: rcs.Mesh, looks: rcs.Looks, options: dict[str, Any], band: Floats, saved: SavedSweep, resume: bool
) -> list[Echoes]:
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
        solve_at = partial(_echoes, mesh, looks, options, band, saved)
        solver = {name: options[name] for name in ("solver", "tolerance")}
        solved = Team.of(None).make(
            Band, solve_at, missing, partial(rcs.memory_needed, mesh, looks=looks, **solver)
        )
        found |= dict(zip(missing, solved.map(Echoes._make), strict=True))
    return [found[frequency] for frequency in band]


def _echoes(
    mesh: rcs.Mesh,
    looks: rcs.Looks,
    options: dict[str, Any],
    band: Floats,
    saved: SavedSweep,
    frequency: float,
    comm: Team,
) -> Echoes:
    place = sum(other >= frequency for other in band)  # The highest is solved first.
    start, label = time.monotonic(), f"{in_hertz(frequency)} ({place} of {len(band)})"
    with busy(label):
        if "accuracy" in options:
            solution = rcs.converge(mesh, frequency, looks, comm=comm, **options)
            echoes = Echoes(solution.amplitude, solution.error)
        else:
            echoes = Echoes(rcs.solve(mesh, frequency, looks, comm=comm, **options).amplitude)
    if comm.rank == 0 and len(band) > 1:
        saved.keep(frequency, echoes)
    log.info("Solved %s in %.1f s", label, time.monotonic() - start)
    return echoes


def _say_accuracy(goal: Goal, frequencies: Floats, amplitudes: Complexes, errors: Floats) -> None:
    worst = np.array([goal.worst(a, error_in_db(a, e)) for a, e in zip(amplitudes, errors, strict=True)])
    found = (
        f"Within {goal.floor:g} dB of the strongest look, the estimated error is up to {worst.max():.3g} dB"
    )
    if missed := [in_hertz(f) for f, error in zip(frequencies, worst, strict=True) if error > goal.accuracy]:
        say(f"warning: {found}. {goal.accuracy:g} dB was not reached at {', '.join(missed)}.")
    else:
        say(f"{found}.")


def _write_csv(
    path: Path, frequencies: Floats, looks: rcs.Looks, amplitudes: Complexes, errors: Floats | None
) -> None:
    directions = looks.source_theta, looks.source_phi, looks.theta, looks.phi, looks.polarization
    columns = [np.abs(amplitudes) ** 2, _dbsm(amplitudes), np.angle(amplitudes, deg=True)]
    columns += [] if errors is None else [error_in_db(amplitudes, errors)]
    with atomic_path(path) as temporary, temporary.open("w", newline="", encoding="ascii") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(_COLUMNS + ("error_db",) * (errors is not None))
        for frequency, *values in zip(frequencies, *columns, strict=True):
            writer.writerows((frequency, *row) for row in zip(*directions, *values, strict=True))


def _print_table(amplitudes: Complexes, errors: Floats | None, arguments: Namespace) -> None:
    grid = _on_grid(_dbsm(amplitudes), arguments)
    bars = None if errors is None else _on_grid(error_in_db(amplitudes, errors), arguments)
    bar_head = "" if bars is None else f"{'error (dB)':>12}"
    heads = "".join(f"{name + ' (dBsm)':>12}{bar_head}" for name in arguments.polarization)
    print(f"{'frequency':>14}{'theta':>9}{'phi':>9}{heads}")
    for f, t, p in np.ndindex(grid[:, 0].shape):
        levels = "".join(
            f"{level:12.2f}" + ("" if bars is None else f"{bars[f, n, t, p]:12.3f}")
            for n, level in enumerate(grid[f, :, t, p])
        )
        print(f"{in_hertz(arguments.frequency[f]):>14}{arguments.theta[t]:9g}{arguments.phi[p]:9g}{levels}")


def _draw(path: Path, amplitudes: Complexes, errors: Floats | None, arguments: Namespace) -> None:
    from mdao_rcs.charts.canvas import save  # matplotlib is slow to import.
    from mdao_rcs.charts.sweep import sweep_chart

    lit = (
        "bistatic, lit from θ = {:g}°, φ = {:g}°".format(*arguments.source)
        if arguments.source
        else "monostatic"
    )
    sweeps = arguments.frequency, arguments.polarization, arguments.theta, arguments.phi
    title, size = f"{Path(arguments.body).name}: {lit}", _on_grid(np.abs(amplitudes), arguments)
    band = None
    if errors is not None:
        low, high = (_dbsm((size + sign * _on_grid(errors, arguments)).clip(min=0)) for sign in (-1, 1))
        band = low, high
    save(sweep_chart(_dbsm(size), *sweeps, title=title, band=band), path)


def _dbsm(amplitudes: Numbers) -> Floats:
    return decibels(np.abs(amplitudes) ** 2)


def _on_grid(values: Floats, arguments: Namespace) -> Floats:
    return values.reshape(len(values), len(arguments.polarization), len(arguments.theta), len(arguments.phi))

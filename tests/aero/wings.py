"""Lattices and bodies for the aerodynamic tests."""

import numpy as np


def trapezoid(sweep=25.0, taper=0.4, half_span=5.0, chord=3.0, shape=(3, 7)):
    """A flat left half wing, tip first, whose leading edge is swept by so many degrees."""
    out = np.linspace(1, 0, shape[1])
    chords = chord * (1 + (taper - 1) * out)
    x = half_span * out * np.tan(np.radians(sweep)) + np.linspace(0, 1, shape[0])[:, None] * chords
    return np.stack(np.broadcast_arrays(x, -half_span * out, 0.0), axis=-1)


def surface(lattice):
    """What OpenAeroStruct asks to know of a wing."""
    drag = {"CD0": 0.0, "k_lam": 0.05, "c_max_t": 0.3, "with_viscous": False, "with_wave": False}
    return {"name": "wing", "mesh": lattice, "symmetry": True, "S_ref_type": "projected", "CL0": 0.0, **drag}

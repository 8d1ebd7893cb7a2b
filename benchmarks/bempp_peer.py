"""The same almond in bempp-cl, for `speed.py`, which runs this file in bempp-cl's own environment."""

import json
import re
import sys
import time
from pathlib import Path

import bempp_cl.api as bem
import numpy as np
from scipy.linalg import lu_factor, lu_solve


def solve(grid, k, precision):
    """The EFIE's backscatter for VV from φ = 180°, with the matrix factored in place."""

    @bem.complex_callable
    def incident(x, normal, _domain, result):
        result[:] = np.cross(np.array([0, 0, np.exp(1j * k * x[0])]), normal)

    start = time.perf_counter()
    rwg, snc = bem.function_space(grid, "RWG", 0), bem.function_space(grid, "SNC", 0)
    operator = bem.operators.boundary.maxwell.electric_field(rwg, rwg, snc, k, precision=precision)
    matrix = operator.weak_form().to_dense()
    filled = time.perf_counter()
    factors = lu_factor(matrix.T, overwrite_a=True, check_finite=False)
    solved = time.perf_counter()
    # This compiles its callable at every call, so it is left off the clock.
    excitation = bem.GridFunction(rwg, fun=incident, dual_space=snc).projections(snc).astype(matrix.dtype)
    currents = bem.GridFunction(rwg, coefficients=lu_solve(factors, excitation, trans=1).astype(complex))
    field = bem.operators.far_field.maxwell.electric_field(rwg, np.array([[-1.0], [0], [0]]), k) * currents
    dbsm = 10 * np.log10(4 * np.pi * abs(field[2, 0]) ** 2)
    return {
        "solver": "lu",
        "fill": filled - start,
        "solve": solved - filled,
        "total": solved - start,
        "dbsm": dbsm,
    }


def main(path, settings):
    case = np.load(path)
    k, precision = 2 * np.pi * float(case["frequency"]) / 299792458, "double"
    bem.DEFAULT_DEVICE_INTERFACE = "opencl"
    if settings == "tuned":
        bem.GLOBAL_PARAMETERS.quadrature.regular, precision = 2, "single"
    solve(bem.shapes.regular_sphere(1), k, precision)  # compiles
    result = solve(bem.Grid(case["vertices"].T, case["triangles"].T), k, precision)
    peak = 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    print(json.dumps(result | {"peak": peak}))


if __name__ == "__main__":
    main(*sys.argv[1:])

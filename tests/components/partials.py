"""The one check of a component's partials."""

import numpy as np
import openmdao.api as om


def run(system, *, mode="auto", **inputs):
    """Return a problem that has run `system` alone, at the given inputs."""
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("system", system, promotes=["*"])
    problem.setup(mode=mode, force_alloc_complex=True)
    for name, value in inputs.items():
        problem.set_val(name, value)
    problem.run_model()
    return problem


def assert_partials(system, *, tolerance=1e-11, method="cs", step=None, **inputs):
    """Assert that each block of partials, in each mode, is right to `tolerance` of its largest entry."""
    form = {} if method == "cs" else {"form": "central"}
    checks = run(system, **inputs).check_partials(method=method, step=step, out_stream=None, **form)
    largest = 0.0
    for component, blocks in checks.items():
        for pair, block in blocks.items():
            expected = _dense(block["J_fd"])
            scale = np.abs(expected).max()
            largest = max(largest, scale)
            assert "uncovered_nz" not in block, f"{component} {pair} has entries that it does not declare"
            for mode in {"J_fwd", "J_rev"} & {key for key, value in block.items() if value is not None}:
                error = np.abs(_dense(block[mode]) - expected).max()
                assert error <= tolerance * scale, f"{component} {pair} {mode}: {error:.2e} of {scale:.2e}"
    assert largest > 0, "every partial is zero here, so the check proves nothing"


def _dense(matrix):
    return matrix.toarray() if hasattr(matrix, "toarray") else np.asarray(matrix)

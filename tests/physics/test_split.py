import numpy as np
import pytest
from scipy.integrate import dblquad, quad
from scipy.special import i0

from mdao_rcs.physics.split import Split


@pytest.mark.parametrize("split", [Split(2.5, 7.5), Split(0.1, 3.5), Split(5.0, 19.5)], ids=str)
@pytest.mark.parametrize("share", [0.05, 0.5, 0.95, 1.5])
def test_the_smooth_part_is_the_greens_function_convolved_with_the_window(split, share):
    distance = share * split.cutoff

    def window(s):
        return i0(split.bandwidth * np.sqrt(1 - (s / split.cutoff) ** 2)) / i0(split.bandwidth)

    def convolved(part, low, high):
        """Over shells of radius s, whose points lie at distances r from the field point."""
        limits = low, high, lambda s: abs(distance - s), lambda s: distance + s
        return dblquad(lambda r, s: window(s) * s * part(r) / (2 * distance), *limits, epsabs=0, epsrel=1e-11)

    kink = min(distance, split.cutoff)
    real, imaginary = (
        convolved(part, 0, kink)[0] + convolved(part, kink, split.cutoff)[0] for part in (np.cos, np.sin)
    )
    norm = quad(lambda s: window(s) * s * np.sin(s), 0, split.cutoff)[0]
    assert split.smooth(np.array([distance]))[0] == pytest.approx((real - 1j * imaginary) / norm, rel=1e-9)

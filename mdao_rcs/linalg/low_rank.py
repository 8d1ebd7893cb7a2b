"""Many right-hand sides as combinations of a few. A sweep's plane waves span far fewer dimensions than looks."""

from dataclasses import dataclass

import numpy as np

from mdao_rcs.arrays import Complexes, Floats, Integers

_STEP = 12
_ROUND_OFF = 1e-13


@dataclass(frozen=True)
class LowRank:
    """The (N, L) matrix basis @ weights."""

    basis: Complexes
    weights: Complexes

    def columns(self, chosen: Integers) -> Complexes:
        return self.basis @ self.weights[:, chosen]


def compress(b: Complexes, tolerance: float = 0.0) -> LowRank:
    """An orthonormal basis that holds each column of b to a tolerance, or to round-off. b is overwritten."""
    norms = _norms(b)
    scale = 1 / np.where(norms > 0, norms, 1)
    found = _range(b, scale, max(tolerance / 2, _ROUND_OFF))
    if not tolerance:
        return found
    turn, strengths, mixes = np.linalg.svd(found.weights * scale, full_matrices=False)
    # What the worst column would lose if the basis ended before each direction.
    lost = np.sqrt(np.cumsum(np.abs(strengths[:, None] * mixes)[::-1] ** 2, axis=0)[::-1].max(axis=1))
    kept = turn[:, : max(1, np.count_nonzero(lost > tolerance / 2))]
    return LowRank(found.basis @ kept, kept.conj().T @ found.weights)


def _range(b: Complexes, scale: Floats, tolerance: float) -> LowRank:
    """The randomised range finder, a few directions at a time. It leaves in b what the basis lacks."""
    size, count = b.shape
    if count <= _STEP:
        basis, weights = np.linalg.qr(b)
        return LowRank(basis, weights)

    random = np.random.default_rng(0)
    basis, weights = np.zeros((size, 0), dtype=complex), np.zeros((0, count), dtype=complex)
    while not len(weights) or (len(weights) < min(b.shape) and (_norms(b) * scale).max() > tolerance):
        width = min(_STEP, min(b.shape) - len(weights))
        new = b @ (scale[:, None] * random.standard_normal((count, width)))
        for _ in range(2):
            new = np.linalg.qr(new - basis @ (new.conj().T @ basis).conj().T)[0]
        shares = new.conj().T @ b
        for start in range(0, size, 1024):
            b[start : start + 1024] -= new[start : start + 1024] @ shares
        basis, weights = np.hstack([basis, new]), np.vstack([weights, shares])
    return LowRank(basis, weights)


def _norms(b: Complexes) -> Floats:
    return np.asarray(np.sqrt(np.einsum("ij,ij->j", b.real, b.real) + np.einsum("ij,ij->j", b.imag, b.imag)))

"""Many right-hand sides as combinations of a few. A sweep's plane waves span far fewer dimensions than looks."""

from dataclasses import dataclass

import numpy as np

from mdao_rcs.arrays import Complexes, Integers

_STEP = 12
_TOLERANCE = 1e-13


@dataclass(frozen=True)
class LowRank:
    """The (N, L) matrix basis @ weights."""

    basis: Complexes
    weights: Complexes

    def columns(self, chosen: Integers) -> Complexes:
        return self.basis @ self.weights[:, chosen]


def compress(b: Complexes) -> LowRank:
    """An orthonormal basis that holds each column of b to round-off. b is overwritten with what is left."""
    size, count = b.shape
    if count <= _STEP:
        basis, weights = np.linalg.qr(b)
        return LowRank(basis, weights)

    random = np.random.default_rng(0)
    norms = _norms(b)
    scale = 1 / np.where(norms > 0, norms, 1)
    basis, weights = np.zeros((size, 0), dtype=complex), np.zeros((0, count), dtype=complex)
    while not len(weights) or (len(weights) < min(b.shape) and (_norms(b) * scale).max() > _TOLERANCE):
        width = min(_STEP, min(b.shape) - len(weights))
        new = b @ (scale[:, None] * random.standard_normal((count, width)))
        for _ in range(2):
            new = np.linalg.qr(new - basis @ (new.conj().T @ basis).conj().T)[0]
        shares = new.conj().T @ b
        for start in range(0, size, 1024):
            b[start : start + 1024] -= new[start : start + 1024] @ shares
        basis, weights = np.hstack([basis, new]), np.vstack([weights, shares])
    return LowRank(basis, weights)


def _norms(b: Complexes) -> Complexes:
    return np.asarray(np.sqrt(np.einsum("ij,ij->j", b.real, b.real) + np.einsum("ij,ij->j", b.imag, b.imag)))

"""Tune a body's scattering with capacitors and inductors at its ports, after one solve a frequency."""

from mdao_rcs.loading.model import PortModel
from mdao_rcs.loading.search import Loads, objective, optimize

__all__ = ["Loads", "PortModel", "objective", "optimize"]

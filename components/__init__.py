"""OpenMDAO components for radar cross section, and for the geometry around it."""

from mdao_rcs.components.ffd import FFDComp
from mdao_rcs.components.mesh_quality import MeshQualityComp
from mdao_rcs.components.slsqp_driver import SLSQPDriver
from mdao_rcs.components.thickness import ThicknessComp
from mdao_rcs.components.volume import VolumeComp

__all__ = [
    "FFDComp",
    "MeshQualityComp",
    "SLSQPDriver",
    "ThicknessComp",
    "VolumeComp",
]

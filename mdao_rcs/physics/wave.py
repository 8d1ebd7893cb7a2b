"""A plane wave tested with a triangle's half functions: the excitation and, by reciprocity, the far field."""

from typing import Any

from mdao_rcs.codegen.elementary import sine_versine
from mdao_rcs.codegen.loops import Fields, Kernel
from mdao_rcs.codegen.vector import Vector
from mdao_rcs.physics.triangle import COORDINATES, FIELDS, Triangle


def plane_wave(wave: Fields, record: Fields, point: Fields) -> list[list[Any]]:
    """Vⱼ = ∫ fⱼ · (electric · E + magnetic · n × ηH), on three points: a line of real and one of imaginary parts.

    The wave comes from the direction d with polarization p: E = p exp(j d·r) and ηH = E × d. A magnetic current
    is tested with the dual wave, whose polarization is −j p × d.
    """
    direction, given = Vector(*wave[:3]), Vector(*wave[3:])
    triangle, (reach, weight) = Triangle.of(record), point
    dual, plain = triangle.dual, 1 - triangle.dual
    polarization = given * plain + given.cross(direction) * dual
    field = (
        polarization * triangle.electric
        + triangle.normal.cross(polarization.cross(direction)) * triangle.magnetic
    )
    real, imaginary = [0.0] * 3, [0.0] * 3
    for r in triangle.orbit(reach):
        sine, versine = sine_versine(direction @ r)
        for j, corner in enumerate(triangle.corners):
            tested = ((r - corner) @ field) * (weight / 2)
            real[j] += tested * (1 - versine)
            imaginary[j] += tested * sine
    parts = list(zip(real, imaginary, strict=True))
    return [[x * plain + y * dual for x, y in parts], [y * plain - x * dual for x, y in parts]]


PLANE_WAVE = Kernel("plane_wave", plane_wave, fields=(6, FIELDS, 2), moving=(0, COORDINATES))

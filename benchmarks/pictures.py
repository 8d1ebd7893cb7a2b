"""Saving the docs' pictures."""

from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from mdao_rcs.charts.canvas import save


def save_small(figure: Figure, path: Path) -> None:
    """As a PNG with a palette, which takes a quarter of the bytes."""
    save(figure, path)
    Image.open(path).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)

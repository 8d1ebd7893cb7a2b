"""The picture of a sweep over frequency, θ and φ."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from mdao_rcs.arrays import Floats
from mdao_rcs.charts.canvas import new_figure, style
from mdao_rcs.charts.scattering import limit_depth

_AXES = (("Frequency (GHz)", "{:g} GHz"), ("θ (degrees)", "θ = {:g}°"), ("φ (degrees)", "φ = {:g}°"))
_MOST_CURVES = 10


def sweep_chart(
    dbsm: Floats,
    frequencies: Sequence[float],
    polarizations: Sequence[str],
    theta: Sequence[float],
    phi: Sequence[float],
    title: str,
    band: tuple[Floats, Floats] | None = None,
) -> Figure:
    """Curves along the longest sweep, or maps over the two longest. `dbsm` has an axis for each sweep.

    band: the least and the most that each level may be. It is drawn round curves, and named in a map's title
    """
    sweeps = [np.array(frequencies) / 1e9, np.array(theta), np.array(phi)]
    levels = np.moveaxis(np.stack([dbsm, *(band or ())], axis=-1), 1, 0)
    levels = levels[np.ix_(np.arange(len(polarizations)), *map(np.argsort, sweeps))]
    order = np.argsort([len(sweep) for sweep in sweeps], kind="stable")
    levels = levels.transpose(0, *order + 1, 4)
    few, more, most = (np.sort(sweeps[axis]) for axis in order)
    (_, few_text), (more_label, more_text), (most_label, _) = (_AXES[axis] for axis in order)
    as_maps = len(few) * len(more) > _MOST_CURVES
    figure = new_figure(0.6 + 3.0 * len(polarizations))
    panels = figure.subplots(len(polarizations), squeeze=False).flat
    for axes, polarization, stack in zip(panels, polarizations, levels, strict=True):
        block = stack[..., 0]
        if as_maps:
            worst = block.max(axis=0)
            image = axes.pcolormesh(most, more, worst, vmin=max(worst.min(), worst.max() - 50))
            figure.colorbar(image, label="RCS (dBsm)")
            note = (
                few_text.format(few[0])
                if len(few) == 1
                else f"the highest of {', '.join(map(few_text.format, few))}"
            )
            if band:
                note += f"; median error {np.median(block - stack[..., 1]):.2g} dB"
            style(axes, most_label, more_label, f"{polarization}, {note}")
            continue
        for i, j in np.ndindex(block.shape[:2]):
            label = f"{few_text.format(few[i])}, {more_text.format(more[j])}"
            axes.plot(most, block[i, j], ".-" if len(most) < 40 else "-", label=label)
        style(axes, most_label, "RCS (dBsm)", polarization)
        limit_depth(axes)
        for line, (i, j) in zip(axes.lines if band else (), np.ndindex(block.shape[:2]), strict=False):
            label = "_" * bool(i or j) + "Estimated error"
            axes.fill_between(
                most, *stack[i, j, :, 1:].T, color=line.get_color(), alpha=0.3, lw=0, label=label
            )
        axes.legend(fontsize="small")
    figure.suptitle(title, parse_math=False)
    return figure

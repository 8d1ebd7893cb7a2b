"""A run's outcome in plain sentences."""

from typing import Any

# By this many dB the samples between those optimised may be worse before it is worth a warning.
_BETWEEN = 3.0


def verdict(summary: dict[str, Any]) -> list[str]:
    """The headline first. Its figure is always the finer mesh's, where there is one."""
    broken = [name for name, constraint in summary["constraints"].items() if not constraint["met"]]
    label = "Infeasible" if broken else "Verified" if summary["verified"] else "Not verified"
    if "refined_dbsm" in summary:
        before, after, where = summary["refined_baseline_dbsm"], summary["refined_dbsm"], "on the finer mesh"
    else:
        before, after, where = summary["baseline_dbsm"], summary["optimized_dbsm"], "on one mesh alone"
    lines = [f"{label}: {_change(before, after)}, {where}."]
    if broken:
        lines.append(
            f"No design met every constraint. The nearest, delivered here, breaks: {', '.join(broken)}."
        )
    lines += summary["doubts"]
    if summary["doubts"] and "refined_dbsm" in summary:
        lines.append("Allow more refinements or time, or shorten the edge, before you rely on this design.")
    if (target := summary["target_dbsm"]) is not None:
        lines.append(f"The target of {target:g} dBsm is {'met' if after <= target else 'not met'}.")
    if "aerodynamics" in summary:
        least, drag = (summary["aerodynamics"][name]["drag_counts"] for name in ("baseline", "optimized"))
        lines.append(
            f"The drag is {drag:.1f} counts: {drag / least - 1:+.1%} on the baseline's {least:.1f}, "
            "which is the best for drag alone."
        )
    if "between_dbsm" in summary:
        change = _change(summary["between_baseline_dbsm"], summary["between_dbsm"])
        lines.append(f"Between the samples optimised: {change}.")
        if summary["between_dbsm"] > after + _BETWEEN:
            lines.append("The optimiser has hidden peaks between the samples: set them closer together.")
    return lines


def _change(before: float, after: float) -> str:
    way = "below" if after <= before else "above"
    return f"{after:.2f} dBsm, {abs(before - after):.1f} dB {way} the baseline's {before:.2f} dBsm"

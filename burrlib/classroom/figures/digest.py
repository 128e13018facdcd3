"""A few rounded numbers that stand for a picture, because nbval compares text and not images."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..._numerics import quiet

_GOLDEN = (5**0.5 - 1) / 2


def of_frame(frame: Any) -> str:
    """One entry for each mark of an explorer's frame."""
    return "; ".join(
        _entry(mark.columns, (panel.xlog, panel.ylog, panel.ylog))
        for panel in frame.panels
        for mark in panel.curves()
    )


def of_figure(figure: Figure) -> str:
    """One entry for each line, cloud of points, shape and image."""
    return "; ".join(
        _entry(points.T, (axes.get_xscale() == "log", axes.get_yscale() == "log"))
        for axes in figure.axes
        for points in _drawn(axes)
        if points.size
    )


def _drawn(axes: Axes) -> Iterator[np.ndarray]:
    yield from (np.asarray(line.get_xydata()) for line in axes.lines)
    for group in axes.collections:
        if isinstance(group, PathCollection):
            yield np.asarray(group.get_offsets())
        elif isinstance(group, QuadMesh):
            yield np.reshape(np.asarray(group.get_array()), (-1, 1))
        else:
            paths = [np.asarray(path.vertices) for path in group.get_paths()]
            yield np.concatenate([np.empty((0, 2)), *paths])
    if axes.patches:
        yield np.concatenate(
            [p.get_patch_transform().transform(p.get_path().vertices) for p in axes.patches]
        )
    yield from (np.reshape(np.asarray(image.get_array()), (-1, 1)) for image in axes.images)


@quiet()
def _entry(columns: Iterable[ArrayLike], logs: Iterable[bool]) -> str:
    """Uneven weights make the order count, and keep an average off the edge of a rounding."""
    averages = []
    for column, log in zip(columns, logs, strict=False):
        values = np.ravel(np.log(column) if log else column)
        weights = 0.5 + np.arange(1, values.size + 1) * _GOLDEN % 1
        # Far off the chart, one value would drown the rest.
        total = weights @ np.arcsinh(np.where(np.isfinite(values), values, 0))
        averages.append(f"{round(total / values.size, 12) + 0.0:.4g}")
    return " ".join(averages)

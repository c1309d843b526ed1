"""A heat map, for matplotlib and for the report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from partita.core.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WARM = np.array([29, 79, 145])
_COLD = np.array([196, 90, 40])
_MOST_NAMES = 70
_MOST_CELLS_WITH_TIPS = 2500


@dataclass(frozen=True, eq=False)
class Heat:
    """`shades` run from −1 to 1, and `values` show on hover. `blocks` are the sizes of squares on the diagonal."""

    title: str
    rows: Sequence[str]
    columns: Sequence[str]
    shades: Floats
    values: Floats
    blocks: Sequence[int] = ()

    @property
    def colours(self) -> np.ndarray:
        strength = np.clip(np.abs(self.shades), 0, 1)[..., None]
        return np.rint(255 + strength * (np.where(self.shades[..., None] < 0, _COLD, _WARM) - 255)).astype(np.uint8)

    def draw(self, ax: Axes) -> None:
        from matplotlib.patches import Rectangle

        ax.imshow(self.colours)
        for axis, names, turn in ((ax.xaxis, self.columns, 90), (ax.yaxis, self.rows, 0)):
            shown = [_short(name) for name in names] if len(names) <= _MOST_NAMES else []
            axis.set_ticks(range(len(shown)), shown, rotation=turn, size=7 if len(shown) < 30 else 4)
        for size, end in zip(self.blocks, np.cumsum(self.blocks), strict=True):
            ax.add_patch(Rectangle((end - size - 0.5, end - size - 0.5), size, size, fill=False, color="#ef8636"))
        ax.set_title(self.title, size=9)

    def svg(self) -> dict[str, Any]:
        """What the report's heat macro needs. Large maps are one picture, with no details on hover."""
        rows, columns = (
            [_short(name) for name in names] * (len(names) <= _MOST_NAMES) for names in (self.rows, self.columns)
        )
        margins = [0.38 * max(map(len, names), default=0) + 0.6 for names in (rows, columns)]
        cells = np.ndindex(self.shades.shape) if self.shades.size <= _MOST_CELLS_WITH_TIPS else ()
        return {
            "title": self.title,
            "box": [-margins[0], -margins[1], len(self.columns) + margins[0] + 0.2, len(self.rows) + margins[1] + 0.2],
            "size": self.shades.shape,
            "picture": _picture(self.colours),
            "rows": rows,
            "columns": columns,
            "tips": [(i, j, f"{self.rows[i]}, {self.columns[j]}: {self.values[i, j]:.3g}") for i, j in cells],
            "blocks": list(zip(np.cumsum([0, *self.blocks]).tolist(), self.blocks, strict=False)),
        }


def _short(name: str) -> str:
    return name if len(name) <= 22 else f"{name[:16]}…{name[-5:]}"


def _picture(colours: np.ndarray) -> str:
    from base64 import b64encode
    from io import BytesIO

    from PIL import Image

    Image.fromarray(colours).save(buffer := BytesIO(), "png")
    return f"data:image/png;base64,{b64encode(buffer.getvalue()).decode()}"

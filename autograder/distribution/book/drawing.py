"""Make a kernel show figures at the size of a slide, and sliders as all their frames.

This text runs in the chapter's kernel before its kit is opened, so it imports nothing of the workbook.
"""

import base64
import io
import sys
from typing import Any

FIGURE = "application/vnd.hmm-workbook.figure+json"
SLIDE = (1920, 1080)  # pixels
PAGE_DPI = 100


def install() -> None:
    from IPython import get_ipython

    formatter = get_ipython().display_formatter.ipython_display_formatter  # type: ignore[union-attr]
    formatter.for_type_by_name("matplotlib.figure", "Figure", _show_figure)
    formatter.for_type_by_name("hmmlib.widgets.frames", "Slider", _show_slider)


def _show_figure(figure: Any) -> None:
    if figure.axes:
        dpi, png = _slide_dpi(*figure.get_size_inches()), io.BytesIO()
        figure.savefig(png, format="png", dpi=dpi, bbox_inches="tight")
        _publish(png.getvalue(), dpi)


def _show_slider(slider: Any) -> None:
    """It uses only what every release's Slider has, since a course's kit may be an earlier one."""
    module: Any = sys.modules["hmmlib.widgets.frames"]
    count, usual = len(slider.values), module.DPI
    fixed = type(slider) is module.Slider and count <= module.FRAMES_KEPT  # a subclass has other controls
    frames = [(slider._readout(index), _text(slider.png(index))) for index in range(count if fixed else 0)]
    module.DPI = dpi = _slide_dpi(*(pixels / usual for pixels in png_size(slider.png(slider._still))))
    try:
        still = slider.png.__wrapped__(slider._still)
    finally:
        module.DPI = usual
    _publish(still, dpi, frames=frames, still=slider._still, slider=True)


def png_size(png: bytes) -> tuple[int, int]:
    return int.from_bytes(png[16:20], "big"), int.from_bytes(png[20:24], "big")


def _slide_dpi(width: float, height: float) -> float:
    """Enough to fill a slide one way, and never too little for a fine screen."""
    return max(2 * PAGE_DPI, min(SLIDE[0] / width, SLIDE[1] / height))


def _publish(png: bytes, dpi: float, **more: Any) -> None:
    from IPython.display import display

    size = [round(pixels * PAGE_DPI / dpi) for pixels in png_size(png)]
    display({FIGURE: {"png": _text(png), "size": size, **more}}, raw=True)


def _text(png: bytes) -> str:
    return base64.b64encode(png).decode()

"""Give a notebook's figures the descriptions in their cells' metadata, for a screen reader."""

from __future__ import annotations

import html
import re
from collections.abc import Callable
from typing import Any


class _Describer:
    """It stands in front of the shell's `publish`: the browser's kernel has no hook for outputs."""

    def __init__(self, publish: Callable[..., Any], describe: Callable[[str], list[str]]) -> None:
        self._publish, self.describe = publish, describe
        self._source, self._shown = "", 0

    def begin_cell(self, info: Any) -> None:
        self._source, self._shown = info.raw_cell or "", 0

    def __call__(self, data: dict[str, Any], metadata: dict[str, Any] | None = None, *args: Any, **kwargs: Any) -> Any:
        if isinstance(data.get("image/png"), str):
            self._shown += 1
            for text in self.describe(self._source)[self._shown - 1 : self._shown]:
                metadata = {**(metadata or {}), "image/png": {**(metadata or {}).get("image/png", {}), "alt": text}}
                data = {**data, "text/html": _picture(data, text, metadata["image/png"].get("width"))}
        return self._publish(data, metadata, *args, **kwargs)


def describe_figures(describe: Callable[[str], list[str]]) -> None:
    """From now on, in this kernel. `describe` gives the descriptions for a cell's source."""
    from IPython import get_ipython

    shell: Any = get_ipython()
    if shell is None:
        return
    if not hasattr(shell.display_pub.publish, "describe"):
        shell.display_pub.publish = _Describer(shell.display_pub.publish, describe)
        shell.events.register("pre_run_cell", shell.display_pub.publish.begin_cell)
    shell.display_pub.publish.describe = describe


def _picture(data: dict[str, Any], description: str, width: int | None) -> str:
    """JupyterLab reads no description from an output's metadata, so the picture is given as HTML too."""
    alt = f'alt="{html.escape(description)}"'
    if "text/html" in data:  # a slider's still
        return re.sub(r'alt="[^"]*"', lambda _: alt, data["text/html"], count=1)
    size = f' width="{width}"' if width else ""
    return f'<img src="data:image/png;base64,{data["image/png"].strip()}" {alt}{size}>'

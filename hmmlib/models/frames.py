"""Arrays as labelled DataFrames, and as HTML for a notebook."""

from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

from hmmlib.inputs.labels import Label
from hmmlib.inputs.validation import Floats

if TYPE_CHECKING:
    import pandas as pd


def frame(values: Floats, rows: Iterable[Label], columns: Iterable[Label]) -> "pd.DataFrame":
    """A labelled copy of `values`. A tuple stays one label. Square matrices, one for each row, are stacked."""
    import pandas as pd

    index, header = (pd.Index(list(labels), tupleize_cols=False) for labels in (rows, columns))
    if getattr(values, "ndim", 0) == 3:
        values, index = values.reshape(-1, len(header)), pd.MultiIndex.from_product([index, header])
    return pd.DataFrame(values, index=index, columns=header, copy=True)


def table_html(data: "pd.DataFrame") -> str:
    return data.to_html(max_rows=40, max_cols=20, float_format="{:.4g}".format)


def tables_html(frames: dict[str, "pd.DataFrame"]) -> str:
    """Titled tables side by side, for a notebook."""
    tables = "".join(f"<div><b>{escape(title)}</b>{table_html(data)}</div>" for title, data in frames.items())
    return f'<div style="display: flex; flex-wrap: wrap; gap: 0 2em">{tables}</div>'

"""What `fit` returns."""

from dataclasses import dataclass
from html import escape
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hmmlib.algorithms.em import Fit
from hmmlib.algorithms.fitting.data import Data
from hmmlib.inputs.validation import Floats
from hmmlib.models.categorical import HMM
from hmmlib.models.frames import frame
from hmmlib.models.numeric import GaussianHMM

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SYMBOLS = 8  # a summary lists each state's likeliest symbols, if there are more than this


@dataclass(frozen=True, eq=False, repr=False)
class DataFit(Fit[Any]):
    """A `Fit`, with what its model says about the data. For a list of sequences, `states` and `posteriors` are lists.

    table     a row for each number of states that was tried
    warnings  the text of each FitWarning that it gave
    """

    table: pd.DataFrame
    warnings: list[str]
    _data: Data
    _paths: list[list[int]]
    _gamma: Floats

    @property
    def log_likelihood(self) -> float:
        return self.log_likelihoods[-1]

    @property
    def bic(self) -> float:
        """parameters * log(steps) - 2 * log-likelihood. Lower is better."""
        return float(self.table.bic[len(self.model.states)])

    @property
    def states(self) -> Any:
        """The Viterbi path, as a Series on the data's own index."""
        return self._as_given(
            [pd.Series(path, index, name="state") for path, index in zip(self._paths, self._data.indexes)]
        )

    @property
    def posteriors(self) -> Any:
        """P(state | all the data), as a DataFrame on the data's own index, with a column for each state."""
        parts = np.split(self._gamma, np.cumsum(list(map(len, self._paths)))[:-1])
        columns = pd.Index(self.model.states, name="state")
        return self._as_given(
            [pd.DataFrame(part, index, columns, copy=True) for part, index in zip(parts, self._data.indexes)]
        )

    def summary(self) -> pd.DataFrame:
        """A row for each state: its share of the steps, how many steps a stay in it lasts, and what it emits."""
        model, names = self.model, self._data.names
        with np.errstate(divide="ignore"):
            stay = 1 / (1 - model.transition.diagonal())
        columns: dict[str, Any] = {
            "share": self._gamma.mean(axis=0),
            "mean stay": np.where(stay < 1e6 + len(self._gamma), stay, np.inf),
        }
        if isinstance(model, GaussianHMM):
            means, spread = model.means.reshape(len(stay), -1), np.sqrt(model.covariances.diagonal(axis1=1, axis2=2))
            for d, name in enumerate(names):
                prefix = f"{name} " if len(names) > 1 else ""
                columns |= {f"{prefix}mean": means[:, d], f"{prefix}sd": spread[:, d]}
        elif not isinstance(model, HMM):
            columns["rate"] = model.rates
        elif len(model.symbols) <= MOST_SYMBOLS:
            columns |= {f"P({symbol})": column for symbol, column in zip(model.symbols, model.emission.T)}
        else:
            columns["likeliest symbols"] = [
                ", ".join(f"{model.symbols[k]!r} {row[k]:.2f}" for k in np.argsort(-row)[:5]) for row in model.emission
            ]
        return pd.DataFrame(columns).rename_axis("state")

    def plot(self, sequence: int = 0, *, title: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw the data coloured by state, over the posteriors. A given `ax` gets the data's first column alone."""
        from hmmlib.algorithms.fitting.plot import coloured_by_state

        if sequence not in range(len(self._paths)):
            raise ValueError(f"sequence must be a number from 0 to {len(self._paths) - 1}, not {sequence!r}.")
        if title is None and len(self._paths) > 1:
            title = f"Sequence {sequence} of the {len(self._paths)}"
        posteriors = self.posteriors[sequence] if self._data.several else self.posteriors
        values = self.model.encode(self._data.sequences[sequence])
        return coloured_by_state(self.model, values, self._data.names, self._paths[sequence], posteriors, title, ax)

    def _as_given(self, results: list[Any]) -> Any:
        return results if self._data.several else results[0]

    def _headlines(self) -> list[str]:
        data = self._data
        what = _counted(len(self._gamma), "step")
        if len(data.sequences) > 1:
            what += f" in {_counted(len(data.sequences), 'sequence')}"
        if data.names != ["value"]:
            what += f" of {', '.join(data.names)}"
        if data.indexes[0].name is not None:
            what += f" by {data.indexes[0].name}"
        if gaps := sum(obs.count(None) if isinstance(obs, list) else np.isnan(obs).sum() for obs in data.sequences):
            what += f", with {_counted(gaps, 'missing value')}"
        ending = "converged" if self.converged else "not converged"
        iterations = _counted(len(self.log_likelihoods) - 1, "iteration")
        return [
            f"{data.emission.capitalize()} HMM with {_counted(len(self.model.states), 'state')}, fitted to {what}",
            f"Log-likelihood {self.log_likelihood:,.2f}, BIC {self.bic:,.2f}; {ending} after {iterations}",
        ]

    def _tables(self) -> dict[str, pd.DataFrame]:
        """The summary's tables by title, as text."""
        model = self.model
        moves = frame(model.transition, model.states, [f"to {j}" for j in model.states])
        tables = {
            "States": _as_text(self.summary()),
            "Transitions": moves.map("{:.3f}".format).rename_axis(columns="from"),
        }
        if isinstance(model, GaussianHMM) and model.variances.ndim == 3:
            spread = np.sqrt(model.variances.diagonal(axis1=1, axis2=2))
            correlations = frame(model.variances / spread[:, :, None] / spread[:, None], model.states, self._data.names)
            tables["Correlations in each state"] = correlations.map("{:.2f}".format)
        if len(self.table) > 1:
            titles = {"log_likelihood": "log-likelihood", "parameters": "parameters", "bic": "BIC"}
            choice = self.table[list(titles)].round(2).rename(columns=titles)
            notes = np.where(self.table.collapsed, "collapsed", np.where(self.table.converged, "", "not converged"))
            choice[""] = np.where(self.table.index == len(model.states), "chosen", notes)
            tables["Choice by BIC (lower is better)"] = choice.rename_axis(index=None, columns="states")
        return tables

    def __repr__(self) -> str:
        tables = [f"{title}\n{table.to_string()}" for title, table in self._tables().items()]
        cautions = [fill(f"Warning: {text}", 100) for text in self.warnings]
        return "\n\n".join(["\n".join(self._headlines()), *tables, *cautions])

    def _repr_html_(self) -> str:
        first, second = map(escape, self._headlines())
        tables = "".join(
            f"<div><b>{title}</b>{table.to_html(border=0)}</div>" for title, table in self._tables().items()
        )
        cautions = "".join(f"<p><b>Warning:</b> {escape(text)}</p>" for text in self.warnings)
        tables = f'<div style="display: flex; flex-wrap: wrap; gap: 0 2em">{tables}</div>'
        return f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{first}</b><br>{second}</p>{tables}{cautions}</div>'


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def _as_text(summary: pd.DataFrame) -> pd.DataFrame:
    """A mean goes to the third digit of the smallest standard deviation, which is enough to tell the states apart."""
    shown = summary.map(lambda value: value if isinstance(value, str) else f"{value:.4g}")
    for k, name in enumerate(summary):
        if name.endswith("mean"):
            decimals = 2 - int(np.floor(np.log10(summary.iloc[:, k + 1].min())))
            shown[name] = [f"{round(mean, decimals) + 0.0:,.15g}" for mean in summary[name]]  # + 0.0 turns -0 into 0
        elif name == "share" or (name.startswith("P(") and name.endswith(")")):
            shown[name] = summary[name].map("{:.3f}".format)
    shown["mean stay"] = [f"{stay:,.1f}" if stay < np.inf else "for ever" for stay in summary["mean stay"]]
    return shown.rename_axis(index=None, columns="state")

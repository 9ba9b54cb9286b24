"""What a CRF has learnt, and its JSON file."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hmmlib.algorithms.extras.crf.chain import WIDEST_TRANSITIONS
from hmmlib.algorithms.extras.crf.training import Fitted
from hmmlib.algorithms.support.stored import read_fields, write_fields
from hmmlib.inputs.labels import Labels
from hmmlib.inputs.validation import table

FORMAT, VERSION = "hmmlib.CRF", 1


class Learnt(NamedTuple):
    tags: Labels
    names: Labels  # of the features
    fitted: Fitted
    vocabulary: frozenset[str]
    # A function cannot be saved, so one sentence's features tell whether the same one is given again.
    sample: list[str]
    sample_features: list[list[str]]


def save(learnt: Learnt, path: Path) -> None:
    rows = zip(learnt.names, learnt.fitted.weights.tolist())
    fields = {
        "tags": learnt.tags,
        "transition": learnt.fitted.transition.tolist(),
        "weights": {name: {tag: weight for tag, weight in zip(learnt.tags, row) if weight} for name, row in rows},
        "log_likelihoods": learnt.fitted.log_likelihoods,
        "converged": learnt.fitted.converged,
        "vocabulary": sorted(learnt.vocabulary),
        "sample": learnt.sample,
        "sample_features": learnt.sample_features,
    }
    write_fields(path, FORMAT, VERSION, fields)


def load(path: Path) -> Learnt:
    return read_fields(path, FORMAT, VERSION, _from_fields, advise=True)


def _from_fields(fields: dict[str, Any]) -> Learnt:
    if fields["version"] != VERSION:
        raise ValueError(f"its version is {fields['version']!r}")
    n = len(fields["tags"])
    tags, names = Labels.checked("tags", _strings(fields["tags"]), n), Labels(fields["weights"])
    weights = np.zeros((len(names), n))
    for row, by_tag in zip(weights, fields["weights"].values()):
        for tag, weight in by_tag.items():
            row[tags.positions[tag]] = weight
    transition = table("transition", fields["transition"], (n, n), signed=True)
    if np.ptp(transition) > WIDEST_TRANSITIONS:
        raise ValueError(f"its transition weights are more than {WIDEST_TRANSITIONS} apart")
    history = table("log_likelihoods", fields["log_likelihoods"], ("K",), signed=True).tolist()
    fitted = Fitted(table("weights", weights, ("F", n), signed=True), transition, history, bool(fields["converged"]))
    sample, described = _strings(fields["sample"]), list(map(_strings, fields["sample_features"]))
    if not sample or len(sample) != len(described):
        raise ValueError("its sample sentence is incomplete")
    return Learnt(tags, names, fitted, frozenset(_strings(fields["vocabulary"])), sample, described)


def _strings(values: Any) -> list[str]:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise TypeError(f"{values!r:.40} is not a list of strings")
    return values

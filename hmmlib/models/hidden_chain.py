"""What every kind of HMM has, whatever it emits: a hidden chain of states, and saving, loading and sampling."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np

from hmmlib.errors import InvalidModelError
from hmmlib.exports import load
from hmmlib.inputs.labels import Label, Labels, Observations
from hmmlib.inputs.saved_files import checked_fields
from hmmlib.inputs.text_files import decode, write_atomically
from hmmlib.inputs.validation import Floats, Immutable
from hmmlib.models.frames import frame, tables_html
from hmmlib.models.trellis import Sample, Seed

if TYPE_CHECKING:
    import pandas as pd

VERSION = 1
H = TypeVar("H", bound="HiddenChain")


class HiddenChain(Immutable):
    """The base of HMM, GaussianHMM and PoissonHMM. All that the recurrences ask of emissions is `log_emission`."""

    _kind: ClassVar[str]  # its name in a saved file
    _arguments: ClassVar[tuple[str, ...]]  # of its constructor
    _newest_version: ClassVar[int] = VERSION  # that it can load

    start: Floats
    transition: Floats
    stop: Floats | None
    states: Labels
    features: Labels | None = None  # the columns of a DataFrame that it reads

    def encode(self, obs: Observations) -> np.ndarray:
        """`obs`, checked, as an array with an entry for each step."""
        raise NotImplementedError

    def log_emission(self, obs: Observations) -> Floats:
        """(T, N): the log probability, or log density, of what was seen at each step, in each state.

        A gap is summed out: it could have been anything, which has probability 1.
        """
        raise NotImplementedError

    def _columns(self) -> dict[str, Iterable[Label]]:
        """The labels of the columns of each table that describes the emissions."""
        raise NotImplementedError

    def _set_features(self, features: Iterable[Label] | None, size: int = 1) -> None:
        vars(self).update(features=None if features is None else Labels.checked("features", features, size))

    def replace(self: H, **changes: Any) -> H:
        """A new model with some of the constructor's arguments changed."""
        return type(self)(**{field: getattr(self, field) for field in self._arguments} | changes)

    def sample(self, length: int | None = None, seed: Seed = None) -> Sample:
        """Draw `.states` and `.observations`: `length` of them, or as many as come before the model stops."""
        return load("sample")(self, length, seed)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as JSON. Its labels must be strings, numbers or tuples of those."""
        fields = {"format": f"hmmlib.{self._kind}", "version": self._version()} | self._fields()
        try:
            text = json.dumps(fields, allow_nan=False)
        except (TypeError, ValueError) as error:
            raise ValueError(f"Only strings, numbers and tuples can be saved as labels ({error}).") from error
        write_atomically(Path(path), f"{text}\n".encode())

    @classmethod
    def load(cls: type[H], path: str | os.PathLike[str]) -> H:
        """Read a model that `save` wrote."""
        try:
            text = decode(Path(path).read_bytes(), str(path))
            data = {"features": None} | checked_fields(text, cls._newest_version, f"hmmlib.{cls._kind}")
            return cls(**{field: _tuples(data[field]) for field in cls._arguments})
        except KeyError as error:
            raise InvalidModelError(f"Cannot load {path} as a model: it has no {error}") from error
        except (TypeError, ValueError) as error:
            raise InvalidModelError(f"Cannot load {path} as a model: {error}") from error

    def to_frames(self) -> dict[str, "pd.DataFrame"]:
        """The model's tables, labelled, with a row for each state."""
        columns = {"start": ["start"], "transition": self.states, **self._columns(), "stop": ["stop"]}
        return {
            name: frame(getattr(self, name), self.states, labels)
            for name, labels in columns.items()
            if getattr(self, name) is not None
        }

    def _version(self) -> int:
        """The oldest version of the file that can hold this model."""
        return VERSION

    def _fields(self) -> dict[str, Any]:
        values = {field: getattr(self, field) for field in self._arguments}
        return {name: v.tolist() if isinstance(v, np.ndarray) else v for name, v in values.items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, HiddenChain) and self._fields() == other._fields()

    def __hash__(self) -> int:
        return hash((self._kind, self.states))

    def _repr_html_(self) -> str:
        return tables_html(self.to_frames())


def _tuples(value: Any) -> Any:
    """JSON turns tuples into lists, which cannot be labels."""
    return tuple(map(_tuples, value)) if isinstance(value, list) else value

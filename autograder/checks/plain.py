"""Plain data: all that passes between student code and the checks, and its JSON form. Never a pickle."""

from __future__ import annotations

import base64
import dataclasses
import itertools
import json
import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

_DTYPES = {"b": "bool", "i": "int64", "u": "int64", "f": "float64"}
_MOST_ITEMS = 1_000_000


class NotPlainError(TypeError):
    """A value is not made of arrays, numbers, strings, lists and dicts."""


def to_plain(value: Any) -> Any:
    """Copy a value into built-in types and arrays, so that no method of the original takes part in a comparison."""
    if value is None:
        return None
    if isinstance(value, (bool, np.bool_)):
        return bool(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, (numbers.Real, Decimal)):
        return float(value)
    if isinstance(value, str):
        return clean_text(value)
    if isinstance(value, Mapping):
        return {to_plain(key): to_plain(item) for key, item in value.items()}
    if type(value).__module__.startswith("pandas") and hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if isinstance(value, np.ndarray):
        array = np.asarray(value)
        if array.size > 30 * _MOST_ITEMS:  # a table of zeros takes no memory until it is copied
            raise MemoryError(f"the result has {array.size:,} entries")
        if array.ndim == 0 or array.dtype.kind not in _DTYPES:
            return to_plain(array.tolist())
        return array.astype(_DTYPES[array.dtype.kind])
    if isinstance(value, Iterable):
        items = [to_plain(item) for item in itertools.islice(value, _MOST_ITEMS)]
        if isinstance(value, (set, frozenset)):
            items.sort(key=repr)
        return tuple(items) if isinstance(value, tuple) else items
    raise NotPlainError(type(value).__name__)


def clean_text(text: str) -> str:
    """The text without lone surrogates, which no file can hold."""
    return str.encode(text, "utf-8", "replace").decode("utf-8")


def size_of(value: Any) -> int:
    """How many numbers and strings plain data holds."""
    if isinstance(value, np.ndarray):
        return value.size
    if isinstance(value, dict):
        value = list(value.values())
    return sum(map(size_of, value)) if isinstance(value, (list, tuple)) else 1


def dumps(value: Any, digits: bool = False, *, whole_digits: bool = False) -> str:
    """JSON for plain data, and for dataclasses that hold it.

    Arrays in `digits` are slower, and compress better. `whole_digits` leaves out the arrays of floats.
    """
    return json.dumps(_encode(value, "biuf" if digits else "biu" * whole_digits), separators=(",", ":"))


def loads(text: str | bytes, types: Iterable[type] = ()) -> Any:
    """The inverse of `dumps`. Only the dataclasses in `types` can come out."""
    return _decode(json.loads(text), {kind.__name__: kind for kind in types})


def _encode(value: Any, digits: str) -> Any:
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        if value.dtype.kind not in _DTYPES:
            return _encode(value.tolist(), digits)
        if value.dtype.kind in digits:
            return {"array": value.ravel().tolist(), "kind": value.dtype.kind, "shape": value.shape}
        data = value.astype(np.dtype(_DTYPES[value.dtype.kind]).newbyteorder("<")).tobytes()
        return {"array": base64.b64encode(data).decode(), "kind": value.dtype.kind, "shape": value.shape}
    if isinstance(value, list):
        return [_encode(item, digits) for item in value]
    if isinstance(value, tuple):
        return {"tuple": [_encode(item, digits) for item in value]}
    if isinstance(value, Mapping):
        return {"dict": [[_encode(key, digits), _encode(item, digits)] for key, item in value.items()]}
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.metadata.get("stored", True)]
        fields = {name: _encode(getattr(value, name), digits) for name in names}
        return {"type": type(value).__name__, "fields": fields}
    raise NotPlainError(type(value).__name__)


def _decode(value: Any, types: dict[str, type]) -> Any:
    if isinstance(value, str):
        return value if value.isascii() else clean_text(value)
    if isinstance(value, list):
        return [_decode(item, types) for item in value]
    if not isinstance(value, dict):
        return value
    if "array" in value:
        dtype = np.dtype(_DTYPES[value["kind"]])
        if isinstance(value["array"], list):
            flat = np.array(value["array"], dtype)
        else:
            flat = np.frombuffer(base64.b64decode(value["array"]), dtype.newbyteorder("<"))
        if max(value["shape"], default=0) > 10 * _MOST_ITEMS:  # an empty array can claim any length
            raise ValueError("array too large")
        return flat.astype(dtype).reshape(value["shape"])
    if "tuple" in value:
        return tuple(_decode(item, types) for item in value["tuple"])
    if "dict" in value:
        return {_decode(key, types): _decode(item, types) for key, item in value["dict"]}
    return types[value["type"]](**{name: _decode(item, types) for name, item in value["fields"].items()})

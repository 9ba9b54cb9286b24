"""Read numbers as a sheet's locale writes them."""

import re
from collections import Counter
from collections.abc import Iterable

_OTHER = {".": ",", ",": "."}
_DIGIT_GAP = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")  # 1 000 and 1'000


def parse_number(text: str, mark: str | None = None) -> float | None:
    """The number, or None. `mark`, the sheet's decimal mark, settles 1,000 and 1.000; without one, both are 1."""
    readings = _readings(text)
    if len(readings) == 2:
        return readings[mark or next((sign for sign in _OTHER if sign in text), ".")]
    return next(iter(readings.values()), None)


def is_ambiguous(text: str) -> bool:
    return len(set(_readings(text).values())) == 2


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark shown by those of the numbers that can be read in only one way."""
    shown = Counter(next(iter(readings)) for text in texts if len(readings := _readings(text)) == 1)
    return shown.most_common(1)[0][0] if shown else None


def format_score(score: float) -> str:
    return f"{score:.2f}".rstrip("0").rstrip(".")


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark with which the text is a number."""
    text, readings = _DIGIT_GAP.sub("", text.strip()), {}
    for mark, other in _OTHER.items():
        whole = rf"(\d+|[1-9]\d{{0,2}}(\{other}\d{{3}})+)"
        if re.fullmatch(rf"[+-]?({whole}(\{mark}\d*)?|\{mark}\d+)([eE][+-]\d\d?)?", text):
            readings[mark] = float(text.replace(other, "").replace(mark, "."))
    return readings

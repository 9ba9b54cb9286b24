"""How well a tagger did on sentences whose tags are known."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Evaluation:
    """Accuracies are shares from 0 to 1, and NaN where there was no such word.

    A word is known if the training sentences had it, in the same letter case.
    """

    outcomes: Mapping[tuple[str, str, bool], int]  # tokens by (true tag, predicted tag, word is known)

    @property
    def tokens(self) -> int:
        return sum(self.outcomes.values())

    @property
    def unknown_tokens(self) -> int:
        return sum(n for (_, _, known), n in self.outcomes.items() if not known)

    @property
    def accuracy(self) -> float:
        return self._accuracy(True, False)

    @property
    def known_accuracy(self) -> float:
        return self._accuracy(True)

    @property
    def unknown_accuracy(self) -> float:
        return self._accuracy(False)

    @property
    def confusion(self) -> "pd.DataFrame":
        """Tokens by true tag (rows) and predicted tag (columns), with the same tags on both sides."""
        import pandas as pd

        cells: Counter[tuple[str, str]] = Counter()
        for (true, predicted, _), n in self.outcomes.items():
            cells[true, predicted] += n
        tags = sorted({tag for pair in cells for tag in pair})
        rows = [[cells[true, predicted] for predicted in tags] for true in tags]
        return pd.DataFrame(rows, pd.Index(tags, name="true"), pd.Index(tags, name="predicted"))

    def _accuracy(self, *kinds: bool) -> float:
        tokens: Counter[bool] = Counter()
        for (true, predicted, known), n in self.outcomes.items():
            tokens[true == predicted] += n if known in kinds else 0
        return tokens[True] / tokens.total() if tokens.total() else math.nan

    def __repr__(self) -> str:
        groups = [
            ("all", self.accuracy, self.tokens),
            ("known", self.known_accuracy, self.tokens - self.unknown_tokens),
            ("unknown", self.unknown_accuracy, self.unknown_tokens),
        ]
        return f"Evaluation({'; '.join(f'{name}: {share:.2%} of {n:,}' for name, share, n in groups if n)})"

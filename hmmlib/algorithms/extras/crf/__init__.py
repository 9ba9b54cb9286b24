"""A linear-chain conditional random field, on the same recurrences as the HMMs.

Start at `model.py`.
"""

from hmmlib.algorithms.extras.crf.model import CRF

__all__ = ["CRF"]

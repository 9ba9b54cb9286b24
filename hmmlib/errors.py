"""What hmmlib raises and warns of. Positions and sequence numbers in messages count from 0."""


class InvalidModelError(ValueError):
    """The numbers or labels given do not make a model."""


class UnknownSymbolError(ValueError):
    """A sequence holds a symbol, state or command that the model does not have."""


class ImpossibleSequenceError(ValueError):
    """A sequence has probability 0, so it has no best path and no posterior."""


class YourExerciseError(Exception):
    """The student kit was asked for an algorithm that the student is to write.

    It is no AttributeError or ImportError, because Python would replace its message with its own.
    """


class LabelWarning(UserWarning):
    """A DataFrame's labels are not the model's, so it was read by position."""


class IdenticalStatesWarning(UserWarning):
    """EM was started from states that it can never tell apart."""


class VarianceFloorWarning(UserWarning):
    """EM shrank a Gaussian onto one value, and its variance was held at the floor."""


class FitWarning(UserWarning):
    """A fit may be useless, for a reason that can be seen in the data or the model."""

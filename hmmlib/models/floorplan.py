"""A robot's map, read from text."""

from statistics import mode

import numpy as np

from hmmlib.errors import InvalidModelError

COMPASS = "NESW"


class FloorPlan:
    """A map in which `.` is a free square and `#` a wall. Outside it is all wall. Spaces are ignored.

    grid        (rows, columns)  each free square's number, in reading order from 0; -1 for a wall
    squares     (N, 2)           each free square's row and column
    neighbours  (N, 4)           the square to its north, east, south and west; -1 for a wall
    """

    def __init__(self, text: str) -> None:
        if not isinstance(text, str) or "." not in text:
            raise InvalidModelError("A map is one string, with a line for each row and at least one free square '.'.")
        rows = ["".join(line.split()) for line in text.lstrip("\ufeff").splitlines() if line.strip()]
        width = mode(map(len, rows))
        for row in rows:
            if odd := row.strip(".#"):
                raise InvalidModelError(f"The map's row {row!r} holds {odd[0]!r}. Use '.' for free and '#' for wall.")
            if len(row) != width:
                raise InvalidModelError(f"The map's row {row!r} is {len(row)} wide. Make it {width}, like the others.")
        free = np.array([list(row) for row in rows]) == "."
        self.squares = np.argwhere(free)
        self.grid = np.where(free, free.cumsum().reshape(free.shape) - 1, -1)
        walled, (r, c) = np.pad(self.grid, 1, constant_values=-1), self.squares.T + 1
        self.neighbours = np.column_stack([walled[r - 1, c], walled[r, c + 1], walled[r + 1, c], walled[r, c - 1]])

    def __len__(self) -> int:
        return len(self.squares)


def walls_in(reading: int) -> str:
    """The sides on which a reading reports a wall: 8 stands for north, 4 east, 2 south and 1 west."""
    return " ".join(side for side, value in zip(COMPASS, (8, 4, 2, 1)) if reading & value) or "none"

"""Watch a student's code run: which stages it gets right, and which statement made the first wrong value.

`recording.py` runs beside the student's code, and the rest reads what it notes.
"""

from .recording import Watcher, local_watcher, record
from .stages import stages_right

__all__ = ["Watcher", "local_watcher", "record", "stages_right"]

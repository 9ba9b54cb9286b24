"""Watch a student's code run: which stages it gets right, and which statement made the first wrong value.

`recording.py` runs beside the student's code, and the rest reads what it notes. Start at `telling.py`.
"""

from .other_questions import fingerprint
from .recording import Watcher, local_watcher, record
from .stages import stages_right
from .telling import tell_what_happens

__all__ = ["Watcher", "fingerprint", "local_watcher", "record", "stages_right", "tell_what_happens"]

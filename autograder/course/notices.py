"""The licences and credits that a release or a site must carry."""

import importlib.metadata
from collections.abc import Iterable

NOTICES = "NOTICES.txt"
_BETWEEN = "\n\n---\n\n"


def licence(package: str) -> str:
    """The text that came with an installed package."""
    files = importlib.metadata.distribution(package).files or []
    own = [file for file in files if file.parts[0].endswith(".dist-info") and file.name.startswith("LICENSE")]
    return "\n\n".join(file.read_text(encoding="utf-8").strip() for file in own)


def notices(others: Iterable[str] = ()) -> str:
    """Our own licence, and then the terms of what is not ours."""
    ours = f"The HMM workbook's text and code\n\n{licence('hmm-workbook')}"
    return _BETWEEN.join([ours, *sorted(set(others))]) + "\n"


def terms_in(text: str) -> list[str]:
    """The `others` from which these notices were made."""
    return text.removesuffix("\n").split(_BETWEEN)[1:]

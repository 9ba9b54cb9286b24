"""Universal NER's English-EWT, annotated by the Universal NER contributors (Mayhew et al. 2024, CC BY-SA 4.0)."""

import gzip
import io
import os
from functools import partial

from hmmlib.corpus import TaggedSentence, parse_tagged
from hmmlib.data.fetching import MAX_BYTES, Download, Folder, fetch, from_url, local_files, search_folders

COMMIT = "8ed072de2fd24022cc62458997fe96a8fe191ea4"
URL = f"https://raw.githubusercontent.com/UniversalNER/UNER_English-EWT/{COMMIT}"
TERMS = """\
Universal NER, English-EWT

By the Universal NER contributors (Mayhew et al. 2024), https://github.com/UniversalNER/UNER_English-EWT, on the text of
the English Web Treebank of Universal Dependencies, https://github.com/UniversalDependencies/UD_English-EWT.
Changes: this copy has only the words and their name tags, from the dev and test splits, reformatted and divided anew.
Like the original it is under CC BY-SA 4.0, https://creativecommons.org/licenses/by-sa/4.0/, and without warranty."""
_DIGESTS = {
    "dev": "0cafd881cf31d39897b6d588420fab8fbbe4423d271725c59921ac9dd49c0713",
    "test": "821ad826d5f503ac03b4edc3fbc2174f21fbb005ec25863caf2051c434616d6e",
}


def universal_ner(split: str = "dev", folder: Folder | None = None) -> list[TaggedSentence]:
    """English web text, each sentence a list of (word, tag). A tag is O, or B- or I- before PER, LOC or ORG.

    `split` is "dev" (2,001 sentences, to train on) or "test" (2,077). `folder`, by default $HMMLIB_NER_FOLDER,
    is searched before the user's cache; the last resort is one download.
    """
    if split not in _DIGESTS:
        raise ValueError(f"split must be 'dev', which serves for training, or 'test', not {split!r}.")
    original = f"en_ewt-ud-{split}.iob2"
    name, url = f"{original}.gz", f"{URL}/{original}"
    title, digests, unpack = f"Universal NER's {split} split", {name: _DIGESTS[split]}, partial(_unpack, name)
    download = Download(title, digests, unpack, [from_url(url)], "HMMLIB_NER_URL", f"Get {url}", original, TERMS)
    folders = search_folders(folder or os.environ.get("HMMLIB_NER_FOLDER") or None)
    text = fetch(download, name, folders, local_files(folders, original))
    return parse_tagged(text.decode(), original, column=2, word_column=1)


def _unpack(name: str, data: bytes) -> dict[str, bytes]:
    if data.startswith(b"\x1f\x8b"):
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES)
    return {name: data.replace(b"\r\n", b"\n")}  # as Git checks it out on Windows

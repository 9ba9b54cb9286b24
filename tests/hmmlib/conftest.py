import pytest

from hmmlib.algorithms.compiled import dispatch


@pytest.fixture(params=["plain", "compiled"])
def engine(request, monkeypatch):
    if request.param == "compiled":
        from hmmlib.algorithms.compiled import batch

        monkeypatch.setattr(dispatch, "SMALL_STEPS", 1)
        monkeypatch.setattr(dispatch, "ENOUGH_WORK", 0)
        monkeypatch.setattr(batch, "CHUNK_STEPS", 32)
    return request.param

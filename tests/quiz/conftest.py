import pytest

from autograder.course import Course


@pytest.fixture
def course(tmp_path):
    return Course.create(tmp_path / "course").root

"""The same job on a Dask cluster."""

import os
import threading
import time

import psutil
import pytest

from autograder.grading.running import workers
from tests.courses import FULL, NAME, WITHOUT_FORWARD, WRONG_FORWARD, cli, hand_in, new_course, rows, solved


@pytest.mark.slow
def test_dask_finishes_when_a_worker_is_killed(tmp_path):
    from distributed import Client, LocalCluster

    course, count = new_course(tmp_path), 14
    work = {f"s{n:02}.ipynb": solved(forward=WRONG_FORWARD) if n % 2 else solved() for n in range(count)}
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path / "dask")}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        victim, done_at_kill = psutil.Process(next(iter(client.run(os.getpid).values()))), []

        def kill_one():
            deadline = time.monotonic() + 120
            while not list(course.glob("autograded/*")) and time.monotonic() < deadline:
                time.sleep(0.01)
            victim.kill()
            done_at_kill.append(len(list(course.glob("autograded/*"))))

        threading.Thread(target=kill_one).start()
        cli("grade", course, NAME, hand_in(tmp_path / "in", work), "--scheduler", cluster.scheduler_address)
    assert 0 < done_at_kill[0] < count
    assert [float(row["auto_score"]) for row in rows(course).values()] == [FULL, WITHOUT_FORWARD] * (count // 2)


def test_a_scheduler_without_workers_is_named_and_nothing_is_recorded(tmp_path, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(workers, "_LOOK_SECONDS", 0.1)
    monkeypatch.setattr(workers, "_SECONDS_WITHOUT_WORKERS", 0.3)
    course, work = new_course(tmp_path), hand_in(tmp_path / "in", {"ada.ipynb": solved()})
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        said = cli("grade", course, NAME, work, "--scheduler", cluster.scheduler_address, fails=True)
    assert "has no workers. Waiting" in said and "dask worker tcp://127.0.0.1:" in said
    assert not list(course.glob("autograded/*"))


@pytest.mark.slow
def test_a_scheduler_that_goes_away_is_named_and_no_submission_is_blamed(tmp_path, monkeypatch):
    from distributed import LocalCluster

    course, work = new_course(tmp_path), hand_in(tmp_path / "in", {"ada.ipynb": solved()})
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        look = workers._Cluster.look
        monkeypatch.setattr(workers._Cluster, "look", lambda self: (look(self), cluster.close()))
        said = cli("grade", course, NAME, work, "--scheduler", cluster.scheduler_address, fails=True)
    assert "has gone" in said
    assert not list(course.glob("autograded/*"))

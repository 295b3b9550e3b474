import os
import signal

import numpy as np
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import maxncsp

X, Y, Z = np.random.default_rng(5).uniform(-1, 1, (3, 900))


def local_cluster(workers):
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs=scheduler,
    )


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture(scope="module")
def plane():
    """The best plane through a cloud that has none, which takes several rounds to prove."""
    model = maxncsp.Model()
    a, b, c = (model.var(name, -1, 1) for name in "abc")
    model.soft(abs(a * X + b * Y + c - Z) <= 0.01)
    return model


@pytest.fixture(scope="module")
def undisturbed(client, plane):
    return plane.solve(client=client, box_budget=500)


def test_a_cluster_proves_what_one_machine_proves(client, plane, undisturbed):
    assert all(client.run(lambda dask_worker: dask_worker.state.executed_count > 1).values())
    alone = plane.solve(box_budget=500)
    assert (undisturbed.status, undisturbed.lower) == ("optimal", alone.lower)
    assert len(undisturbed.inner) > 0
    for a, b, c in undisturbed.inner.mean(axis=2):
        assert (abs(a * X + b * Y + c - Z) <= 0.01).sum() == alone.lower
    low, high = np.concatenate([undisturbed.inner, undisturbed.boundary]).transpose(2, 0, 1)
    for point in alone.inner.mean(axis=2):
        assert ((low <= point) & (point <= high)).all(axis=1).any()


def test_a_worker_killed_in_mid_run_changes_nothing(client, plane, undisturbed, tmp_path):
    marker = tmp_path / "killed"

    class DiesOnce(WorkerPlugin):
        started = 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing"
            if self.started == 4:
                try:
                    marker.touch(exist_ok=False)
                except FileExistsError:
                    return
                os.kill(os.getpid(), signal.SIGKILL)

    before = set(client.run(os.getpid).values())
    client.register_plugin(DiesOnce())
    result = plane.solve(client=client, box_budget=500)
    client.wait_for_workers(2, timeout=120)

    assert len(before & set(client.run(os.getpid).values())) == 1
    assert (result.status, result.lower, result.nodes) == ("optimal", undisturbed.lower, undisturbed.nodes)
    for part in ("point", "inner", "boundary"):
        assert np.array_equal(getattr(result, part), getattr(undisturbed, part))


def test_an_easy_model_and_the_options(client, discs):
    result = discs.solve(client=client, slack=1)
    assert (result.lower, result.level) == (3, 2)
    assert discs.verify(result).proved


def test_the_time_limit_holds_even_without_workers(endless):
    with local_cluster(0) as cluster, Client(cluster, set_as_default=False) as client:
        result = endless.solve(client=client, time_limit=3, optimum_only=True)
    assert result.status == "stopped"
    assert "time limit" in str(result)


@pytest.mark.usefixtures("keyboard")
def test_ctrl_c_during_a_round_gives_a_bracket(client, plane, undisturbed):
    with pytest.raises(maxncsp.Interrupted) as caught:
        plane.solve(client=client, progress=lambda _: signal.raise_signal(signal.SIGINT))
    result = caught.value.result
    assert result.status == "stopped"
    assert result.inliers.sum() == result.lower <= undisturbed.lower <= result.upper

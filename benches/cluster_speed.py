"""Compares a proof on one Dask worker, on two, and replayed on 64, with one thread and no cluster.

python benches/cluster_speed.py              # a proof of about 20 s on Dask, then one of minutes replayed
python benches/cluster_speed.py --only dask  # needs a quiet machine; the replay counts processor time
"""

import argparse
import contextlib
import heapq
import os
import statistics
import time

import numpy as np
from distributed import Client, LocalCluster

import maxncsp
from maxncsp import _core, _options

OPTIONS = {"optimum_only": True, "threads": 1}
#: Dask's documented cost of a task to its scheduler, in seconds, which is the least that the replay charges.
SCHEDULING = 0.001


def plane_detection(points, inliers):
    random = np.random.default_rng(0)
    x, y, z = random.uniform(-1, 1, (3, points))
    on_plane = np.arange(points) < inliers
    z = np.where(on_plane, 0.3 * x - 0.2 * y + 0.1 + random.uniform(-0.002, 0.002, points), z)
    model = maxncsp.Model()
    a, b, c = (model.var(name, -1, 1) for name in "abc")
    model.soft(abs(a * x + b * y + c - z) <= 0.002)
    return model


@contextlib.contextmanager
def local_client(workers):
    """Its scheduler runs in this process, and each worker in one of its own."""
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=workers, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        yield client


def timed(work, client=None):
    """The value of `work`, its seconds, and the processor seconds of this process and the workers."""

    def used():
        return time.process_time() + (sum(client.run(time.process_time).values()) if client else 0)

    before, start = used(), time.perf_counter()
    value = work()
    seconds = time.perf_counter() - start
    return value, seconds, used() - before


def solve(model, client=None):
    result, seconds, processor = timed(lambda: model.solve(client=client, **OPTIONS), client)
    where = f"{len(client.nthreads())} worker(s)" if client else "no cluster, one thread"
    found = f"{result.status} {result.lower}, {result.nodes} nodes"
    print(f"{where}: {seconds:.1f} s, {processor:.1f} processor s, {found}", flush=True)
    return seconds, processor


def compare_on_dask(model):
    alone = solve(model)
    with local_client(1) as client:
        one = solve(model, client)
    with local_client(2) as client:
        two = solve(model, client)
    cores = os.cpu_count()
    print(
        f"One worker takes {one[0] / alone[0]:.2f} times as long ({one[1] / alone[1]:.2f} in processor time)"
    )
    print(f"Two workers are {alone[0] / two[0]:.2f} times as fast, on {cores} cores")
    print(f"  and use {two[1] / alone[1]:.2f} times the processor time")


def measure_tasks(model):
    """For each round the processor seconds of its tasks, and then those of the coordinator."""
    compiled, start = model._snapshot(None), time.process_time()
    coordinator, worker = _core.Coordinator(compiled, _options.settings(**OPTIONS)), _core.Worker(compiled)
    rounds, sent = [], 0
    while (tasks := coordinator.next_round()) is not None:
        outcomes, _, seconds = zip(
            *(timed(lambda task=task: worker.run(task)) for task in tasks), strict=True
        )
        coordinator.merge(outcomes)
        rounds.append(seconds)
        sent += sum(map(len, [*tasks, *outcomes]))
    coordinator.finish()
    total, count = sum(map(sum, rounds)), sum(map(len, rounds))
    serial = time.process_time() - start - total
    print(f"{count} tasks in {len(rounds)} rounds: {total:.1f} s and {sent / 1e6:.1f} MB")
    print(f"coordinator: {serial:.2f} s")
    return rounds, serial


def measure_scheduling():
    """The processor seconds that the client and the scheduler spend on a round, and on each task of it."""
    with local_client(1) as client:

        def cost(count):
            tasks = [os.urandom(2000) for _ in range(count)]
            return timed(lambda: client.gather(client.map(bytes, tasks, pure=False)))[2]

        small, large = (statistics.median(cost(count) for _ in range(5)) for count in (1, 129))
    each = max(SCHEDULING, (large - small) / 128)
    print(f"scheduling: {1000 * small:.1f} ms for a round, and {1000 * each:.1f} ms for a task")
    return small, each


def replay(rounds, workers, latency, scheduling):
    """Each task goes to the first free worker once it is scheduled, and each round waits for its slowest."""
    seconds = 0.0
    for tasks in rounds:
        free = [0.0] * workers
        for index, task in enumerate(tasks):
            heapq.heapreplace(free, max(free[0], (index + 1) * scheduling) + task)
        seconds += latency + max(free)
    return seconds


def compare_in_replay(model):
    _, alone = solve(model)
    rounds, serial = measure_tasks(model)
    seconds = serial + replay(rounds, 64, *measure_scheduling())
    print(f"64 workers, replayed: {seconds:.1f} s, {alone / seconds:.1f} times as fast")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", choices=["dask", "replay"])
    parser.add_argument("--points", type=int, default=5000, help="of the proof on Dask")
    parser.add_argument("--replay-points", type=int, default=9000)
    parser.add_argument("--inliers", type=int, default=25, help="the points that are put on the plane")
    options = parser.parse_args()
    if options.only != "replay":
        compare_on_dask(plane_detection(options.points, options.inliers))
    if options.only != "dask":
        compare_in_replay(plane_detection(options.replay_points, options.inliers))


if __name__ == "__main__":
    main()

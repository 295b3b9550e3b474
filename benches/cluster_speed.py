"""Times a plane detection on one Dask worker and on two, and estimates 64 from the tasks' times.

python benches/cluster_speed.py
"""

import argparse
import heapq
import time
from collections import defaultdict

import numpy as np
from distributed import Client, LocalCluster, get_task_stream

import maxncsp

#: Dask's documented cost of a task to its scheduler, in seconds.
SCHEDULING = 0.001


def plane_detection(points, share):
    random = np.random.default_rng(0)
    x, y, z = random.uniform(-1, 1, (3, points))
    on_plane = np.arange(points) < share * points
    z = np.where(on_plane, 0.3 * x - 0.2 * y + 0.1 + random.uniform(-0.002, 0.002, points), z)
    model = maxncsp.Model()
    a, b, c = (model.var(name, -1, 1) for name in "abc")
    model.soft(abs(a * x + b * y + c - z) <= 0.002)
    return model


def measure(model, workers):
    """The result, its time, and for each round the start and stop of each task."""
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=workers, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        with get_task_stream(client) as stream:
            start = time.perf_counter()
            result = model.solve(client=client, optimum_only=True, threads=1)
            seconds = time.perf_counter() - start
        rounds = defaultdict(list)
        for task in stream.data:
            if "maxncsp_task" in task["key"]:
                spans = [(s["start"], s["stop"]) for s in task["startstops"] if s["action"] == "compute"]
                rounds[task["key"].rpartition("-")[0]] += spans
    return result, seconds, list(rounds.values())


def estimate(seconds, rounds, workers):
    """Replays each round with a task going to the first free worker; the time between rounds stays."""
    for tasks in rounds:
        free = [0.0] * workers
        for index, (start, stop) in enumerate(sorted(tasks)):
            heapq.heapreplace(free, max(free[0], index * SCHEDULING) + stop - start)
        seconds += max(free) - (max(stop for _, stop in tasks) - min(start for start, _ in tasks))
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=4000)
    parser.add_argument("--share", type=float, default=0.005, help="of the points that lie on the plane")
    options = parser.parse_args()
    model = plane_detection(options.points, options.share)

    alone = model.solve(optimum_only=True, threads=1)
    print(f"no cluster, one thread: {alone.seconds:.1f} s, {alone.status} {alone.lower}, {alone.nodes} nodes")
    result, one, rounds = measure(model, 1)
    tasks = [stop - start for tasks in rounds for start, stop in tasks]
    print(f"1 worker: {one:.1f} s, {result.status} {result.lower}, {result.nodes} nodes")
    if not tasks:
        raise SystemExit("this one was proved before any task was sent: use more points or a smaller share")
    print(f"  {len(tasks)} tasks in {len(rounds)} rounds: {sum(tasks):.1f} s, longest {max(tasks):.2f} s")
    two = measure(model, 2)[1]
    print(
        f"2 workers: {two:.1f} s, {one / two:.2f} times as fast (estimated: {estimate(one, rounds, 2):.1f} s)"
    )
    many = estimate(one, rounds, 64)
    print(f"64 workers, estimated: {many:.1f} s, {one / many:.1f} times as fast")


if __name__ == "__main__":
    main()

"""A real Dask cluster on loopback."""

import os
import signal

import numpy as np
import pytest
from distributed import Client, LocalCluster

import cesf_nb as cesf
from cesf_nb.testing.point_sets import instance


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options, worker_dashboard_address="127.0.0.1:0") as cluster, Client(cluster) as client:
        yield client


def test_whole_instances(client):
    cases = [instance("uniform", 40, 3, seed) for seed in range(4)]
    expected = [cesf.solve(*case, effort=0.1) for case in cases]
    for remote, local in zip(cesf.solve_many(cases, effort=0.1, executor=client), expected, strict=True):
        np.testing.assert_array_equal(remote.nodes, local.nodes)


def test_tiles_while_a_worker_dies(client):
    case = instance("uniform", 20_000, 2)
    local = cesf.solve(*case, effort=0.05)
    victims = list(client.run(os.getpid).values())[:1]

    def kill_in_mid_search(progress):
        if progress.stage == "searching" and progress.fraction > 0.3 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    remote = cesf.solve(*case, effort=0.05, executor=client.get_executor(), progress=kill_in_mid_search)
    assert not victims
    np.testing.assert_array_equal(remote.nodes, local.nodes)
    np.testing.assert_array_equal(remote.segments, local.segments)

"""Real worker processes, on loopback."""

import os
import subprocess
import sys
import time

import dask.array as da
import numpy as np
import psutil
import pytest
import zarr
from distributed import Client, LocalCluster

from helpers import ROOT, assert_same, noise
from tristim import Curve, Lut, Space, convert, difference

RGB = noise((8, 70, 90, 3), np.uint8)


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def store(tmp_path):
    zarr.create_array(tmp_path / "rgb.zarr", data=RGB, chunks=(1, 64, 90, 2))
    return tmp_path / "rgb.zarr"


def example(folder, *arguments):
    script = ROOT / "python/examples/convert_zarr.py"
    command = [sys.executable, script, "rgb.zarr", "lab.zarr", "--from", "srgb", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def test_the_cluster_listens_on_loopback_only(client):
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [each for process in processes for each in process.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}


def test_a_table_and_a_difference_travel_to_the_workers(client):
    lut = Lut.from_conversion("slog3", "rec709", 5)
    lazy = convert(da.from_array(RGB, (1, 70, 90, 3)), "srgb", "srgb", lut=lut)
    expected = difference(convert(RGB, "srgb", "srgb", lut=lut), RGB, "srgb")
    assert_same(client.compute(difference(lazy, RGB, "srgb")).result(), expected)


def test_a_space_of_your_own_travels_to_the_workers(client, backend):
    space = Space.rgb([(0.68, 0.32), (0.265, 0.69), (0.15, 0.06)], "d50", Curve.power(2.6))
    lazy = convert(da.from_array(RGB, (1, 70, 90, 1)), space, "lab", backend=backend)
    assert_same(client.compute(lazy).result(), convert(RGB, space, "lab", backend=backend))


@pytest.mark.parametrize(("cluster", "version"), [("its own", 3), ("one that is running", 2)])
def test_the_example(cluster, version, client, store):
    zarr.create_array(store, data=RGB, chunks=(1, 64, 90, 2), zarr_format=version, overwrite=True)
    flags = (
        ["--workers", "1"] if cluster == "its own" else ["--scheduler", client.scheduler.address]
    )
    done = example(store.parent, "--to", "CIELAB", *flags)
    assert done.returncode == 0, done.stderr
    result = zarr.open_array(store.parent / "lab.zarr", mode="r")
    assert_same(result[:], convert(RGB, "srgb", "lab"))
    assert result.attrs["tristim_space"] == "lab"


def test_the_example_leaves_an_existing_store_alone(client, store):
    existing = zarr.create_array(store.parent / "lab.zarr", data=RGB)
    done = example(store.parent, "--to", "lab", "--scheduler", client.scheduler.address)
    assert done.returncode == 1
    assert done.stderr.startswith("error: ")
    assert "exists" in done.stderr
    assert_same(existing[:], RGB)


def test_a_worker_is_killed_midway(client, store):
    stalled = store.parent / "stalled"

    def stall_once(chunk, block_id):
        """Holds a converted chunk back the first time, so that its worker dies with it."""
        if block_id == (4, 0, 0, 0) and not stalled.exists():
            stalled.with_suffix(".new").write_text(str(os.getpid()))
            stalled.with_suffix(".new").rename(stalled)
            time.sleep(120)
        return chunk

    lazy = convert(da.from_zarr(store), "srgb", "lab")
    lazy = lazy.map_blocks(stall_once, meta=lazy._meta)
    target = zarr.create_array(
        store.parent / "lab.zarr", shape=lazy.shape, chunks=lazy.chunksize, dtype=lazy.dtype
    )
    workers = client.run(os.getpid).values()
    job = client.compute(lazy.store(target, lock=False, compute=False))

    deadline = time.monotonic() + 60
    while not (stalled.exists() and target.nchunks_initialized):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    victim = int(stalled.read_text())
    assert victim in workers
    assert target.nchunks_initialized < target.nchunks
    psutil.Process(victim).kill()

    job.result(timeout=60)
    assert victim not in client.run(os.getpid).values()
    assert_same(target[:], convert(RGB, "srgb", "lab"))

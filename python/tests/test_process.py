"""Threads, forks, and what is kept between calls."""

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import imagecodecs
import numpy as np
import pytest

import tristim
from helpers import assert_same, noise, run_python
from tristim import _convert, _request, convert

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system does not fork")

# Runs `work` in a child that leaves as any program does, through the C library's exit handlers.
IN_CHILD = """
        import signal

        def in_child(work):
            sys.stdout.flush()
            if (child := os.fork()) == 0:
                signal.alarm(30)
                work()
                sys.exit()
            assert os.waitpid(child, 0)[1] == 0
"""


def test_threads_share_a_converter(backend):
    images = [noise((150, 150, 3), seed=seed) for seed in range(6)]

    def to_yiq(image):
        return convert(image, "srgb", "yiq", backend=backend)

    with ThreadPoolExecutor(3) as pool:
        for result, image in zip(pool.map(to_yiq, images), images, strict=True):
            assert_same(result, to_yiq(image))


def test_python_runs_during_a_conversion():
    rgb = np.ones((1 << 20, 3), np.float32)
    out = np.zeros_like(rgb)
    worker = threading.Thread(target=convert, args=(rgb, "srgb", "lab"), kwargs={"out": out})
    seen = set()
    worker.start()
    while worker.is_alive():
        # tolist() holds the GIL, so only a conversion that released it can be seen half done.
        seen.add(len(set(out[::4096, 0].tolist())))
    assert 2 in seen


def test_last_backend_belongs_to_the_thread():
    convert(noise(3), "srgb", "lab", backend="reference")
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(tristim.last_backend).result() is None
        pool.submit(convert, noise(3), "srgb", "lab").result()
        assert pool.submit(tristim.last_backend).result() == "cpu"
    assert tristim.last_backend() == "reference"


def test_a_fallback_warns_at_the_line_of_the_call(monkeypatch):
    # `auto` never takes a software adapter, so a report of the engine's stands in for a fault.
    outcome = "cpu", [("the GPU failed: x; the CPU finished", True)]
    failing = SimpleNamespace(channels=lambda: 3, run=lambda *_: outcome)
    monkeypatch.setattr(_request.Request, "resolve", lambda _: failing)
    monkeypatch.setattr(_convert, "_PLAIN_CALLS", {})
    with pytest.warns(RuntimeWarning, match="the GPU failed: x; the CPU finished") as caught:
        convert(noise(3), "srgb", "lab")
    assert caught[0].filename == __file__


@on_linux
def test_small_frames_differences_and_tables_use_no_pool_that_a_fork_would_break():
    (others,) = run_python(
        """
        before = pool_threads()[1]
        frame = tristim.Frame(noise((96, 64), np.uint8), "nv12")
        rgb = tristim.convert(frame, "rec709", "srgb")
        tristim.convert(rgb, "srgb", "rec709", out=frame)
        tristim.difference(rgb, rgb, "srgb")
        lut = tristim.Lut.from_conversion("srgb", "rec709", 2)
        tristim.convert(rgb, "srgb", "srgb", lut=lut, tone_map="photo", target_channels="gray")
        ours, everyone = pool_threads()
        print(everyone - before - ours)
        """
    )
    assert others == "0"


@on_linux
def test_the_only_threads_are_the_pool_that_was_asked_for():
    counts = run_python(
        """
        before = pool_threads()[1]
        for pixels in 1 << 12, 1 << 17, 1 << 17:
            for dtype in np.float32, np.float64:
                tristim.convert(noise((pixels, 3), dtype), "srgb", "yiq")
            print(pool_threads()[1] - before)
        """,
        RAYON_NUM_THREADS="3",
    )
    assert counts == ["0", "3", "3"]


@forks
def test_children_and_grandchildren_convert():
    words = run_python(
        IN_CHILD
        + """
        rgb = noise((300, 300, 3))
        expected = tristim.convert(rgb, "srgb", "yiq")

        def check():
            for rows in 1, 13, 14, 300:
                assert_same(tristim.convert(rgb[:rows], "srgb", "yiq"), expected[:rows])
            print("same")

        in_child(lambda: (check(), in_child(check)))
        check()
        """
    )
    assert words == ["same"] * 3


@on_linux
def test_a_child_does_not_wait_where_the_threads_of_its_parents_av1_decoder_did(tmp_path):
    (path := tmp_path / "a.avif").write_bytes(
        imagecodecs.avif_encode(noise((512, 512, 3), np.uint8), 100, speed=10)
    )
    words = run_python(
        IN_CHILD
        + """
        from concurrent.futures import ThreadPoolExecutor

        def check():
            # It starts our own pool, so that any further thread is the decoder's.
            tristim.convert(noise((300, 300, 3)), "srgb", "lab")
            with ThreadPoolExecutor(1) as pool:
                pool.submit(int).result()
                before = most = len(os.listdir("/proc/self/task"))
                reading = pool.submit(tristim.read, os.environ["PHOTO"])
                while not reading.done():
                    most = max(most, len(os.listdir("/proc/self/task")))
            assert_same(reading.result()[0], noise((512, 512, 3), np.uint8))
            print(most - before >= 3)

        check()
        in_child(check)
        """,
        PHOTO=str(path),
        RAYON_NUM_THREADS="3",
    )
    assert words == ["True", "False"]


@forks
@pytest.mark.gpu
@pytest.mark.skipif(sys.platform == "darwin", reason="Metal cannot be used after a fork")
def test_parent_and_child_both_use_the_gpu_on_every_api():
    for api in {device.api for device in tristim.devices()}:
        words = run_python(
            IN_CHILD
            + """
        rgb = noise((100, 100, 3))
        expected = tristim.convert(rgb, "srgb", "lab", backend="gpu")

        def check():
            assert_same(tristim.convert(rgb, "srgb", "lab", backend="gpu"), expected)
            print(tristim.last_backend())

        in_child(check)
        check()
        """,
            WGPU_BACKEND=api,
        )
        assert words == ["gpu", "gpu"], api


@forks
@pytest.mark.gpu
def test_a_child_refuses_a_device_that_stayed_open():
    words = run_python(
        """
        import ctypes, signal

        rgb = noise((100, 100, 3))
        tristim.convert(rgb, "srgb", "lab", backend="gpu")
        # The C library's fork runs none of Python's hooks, so the device is not closed.
        if (child := ctypes.PyDLL(None).fork()) == 0:
            signal.alarm(30)
            try:
                tristim.convert(rgb, "srgb", "lab", backend="gpu")
            except RuntimeError as error:
                print("spawn" in str(error))
            tristim.convert(rgb, "srgb", "lab")
            print(tristim.last_backend(), flush=True)
            os._exit(0)
        assert os.waitpid(child, 0)[1] == 0
        tristim.convert(rgb, "srgb", "lab", backend="gpu")
        print(tristim.last_backend())
        """
    )
    assert words == ["True", "cpu", "gpu"]


@pytest.mark.gpu
def test_the_device_is_kept_between_calls():
    words = run_python(
        """
        tristim.convert(noise(3), "srgb", "lab", backend="gpu")
        os.environ["WGPU_ADAPTER_NAME"] = "no such adapter"
        tristim.convert(noise(3), "lab", "hsv", backend="gpu")
        print(tristim.last_backend())
        """
    )
    assert words == ["gpu"]


@pytest.mark.gpu
def test_devices_are_described():
    for device in tristim.devices():
        assert device.name
        assert device.api in ("vulkan", "metal", "dx12", "gl")
        if "llvmpipe" in device.name:
            assert device.type == "software"

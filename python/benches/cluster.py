"""Runs the Zarr example on a store larger than its workers' memory, with one worker and with two.

    pip install './python[dask]' zarr scikit-image
    python python/benches/cluster.py zstd|none [ROUNDS]

The first argument is the stores' compression. They need up to 8 GB in the temporary folder.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import skimage
import zarr

import tristim

EXAMPLE = Path(__file__).parents[1] / "examples/convert_zarr.py"
SHAPE = (24_576, 20_480, 3)
CHUNK = 1024
MEMORY_LIMIT = 300_000_000
COMPRESSORS = {"zstd": zarr.codecs.ZstdCodec(), "none": None}


def make_store(path: Path, compression: str) -> None:
    """Each chunk is a photograph, enlarged and shifted, with noise so that it does not repeat."""
    photograph = skimage.transform.resize(skimage.data.astronaut(), (CHUNK, CHUNK)) * 251
    rng = np.random.default_rng(0)
    tile = photograph.astype(np.uint8) + rng.integers(0, 5, photograph.shape, np.uint8)
    store = zarr.create_array(
        path, shape=SHAPE, chunks=tile.shape, dtype=np.uint8, compressors=COMPRESSORS[compression]
    )
    for index, (row, column) in enumerate(np.ndindex(*store.cdata_shape[:2])):
        store.blocks[row, column] = np.roll(tile, index, axis=0)


def run(source: Path, target: Path, workers: int) -> tuple[float, int]:
    """The seconds without the cluster's start, and the most resident bytes in any worker."""
    shutil.rmtree(target, ignore_errors=True)
    flags = f"--from srgb --to lab --workers {workers} --memory-limit {MEMORY_LIMIT}"
    command = [sys.executable, str(EXAMPLE), str(source), str(target), *flags.split()]
    peak = 0
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as example:
        while example.poll() is None:
            with suppress(psutil.NoSuchProcess):
                for child in psutil.Process(example.pid).children():
                    peak = max(peak, child.memory_info().rss)
            time.sleep(0.1)
        words = example.communicate()[0].split()
    if example.returncode:
        raise SystemExit("error: the example failed")
    return float(words[-2]), peak


def stages(rgb: zarr.Array, lab: zarr.Array) -> str:
    """The median time of each stage of a task, in this process."""
    times = []
    for row in range(rgb.cdata_shape[0]):
        start = time.perf_counter()
        chunk = rgb.blocks[row, 0]
        read = time.perf_counter()
        result = tristim.convert(chunk, "srgb", "lab")
        converted = time.perf_counter()
        lab.blocks[row, 0] = result
        times.append(np.diff([start, read, converted, time.perf_counter()]))
    return "read {:.1f} ms, convert {:.1f} ms, write {:.1f} ms".format(*np.median(times, 0) * 1e3)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("compression", choices=COMPRESSORS)
    parser.add_argument("rounds", type=int, nargs="?", default=3)
    args = parser.parse_args()
    os.environ["RAYON_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "rgb.zarr"), Path(folder, "lab.zarr")
        make_store(source, args.compression)
        results = [[run(source, target, workers) for workers in (1, 2)] for _ in range(args.rounds)]

        rgb, lab = zarr.open_array(source), zarr.open_array(target)
        corner = np.s_[-2 * CHUNK :, -2 * CHUNK :]
        if not np.array_equal(lab[corner], tristim.convert(rgb[corner], "srgb", "lab")):
            raise SystemExit("error: the cluster's result is wrong")
        for name, store in ("in", rgb), ("out", lab):
            print(f"{name}: {store.nbytes / 1e9:.1f} GB, {store.nbytes_stored() / 1e9:.1f} stored")
        print(f"one chunk: {stages(rgb, lab)}")

    for workers, runs in enumerate(zip(*results, strict=True), 1):
        times, peaks = zip(*runs, strict=True)
        speed = SHAPE[0] * SHAPE[1] / statistics.median(times) / 1e6
        memory = f"peak {max(peaks) / 1e6:.0f} MB of {MEMORY_LIMIT / 1e6:.0f}"
        print(f"{workers} worker(s): {times} s, {speed:.0f} Mpx/s, {memory}")
    print(f"two against one: {statistics.median(one[0] / two[0] for one, two in results):.2f}")


if __name__ == "__main__":
    main()

"""Times video frames, wide gamuts, print, tone maps, tables and differences beside other programs.

    benches/run media [--only TEXT] [--size WIDTHxHEIGHT] [--turns N]

All run in turns, on the same photograph, with two threads. A ratio is the median over the turns of
the peer's time over tristim's. An error is the largest distance from the f64 reference, on a small
picture that is half photograph and half noise. It is blank for a peer with a formula of its own.
zscale's error in writing `linear` chroma comes from the seam between its threads' slices.
TRISTIM_PRESS may name the profile of another press than Ghostscript's.
"""

import argparse
import os
import re
import statistics
import tempfile
from importlib.metadata import version
from pathlib import Path

import cv2
import numpy as np
import pictures
import pyvips
from contests import Contest, Entry, contests
from peers import THREADS, Array, ffmpeg_version

import tristim

COLUMNS = ["Job", "Against", "Ratio", "Target", "Our Mpx/s", "Its Mpx/s", "Our error", "Its error"]


def error_sample(width: int, height: int) -> Array:
    """Each 2×2 block has one colour, so that a block's mean and any one of its pixels agree."""
    half = min(width, 512) // 16 * 8, max(min(height, 512) // 4, 1)
    blocks = np.vstack([pictures.photograph(*half), pictures.noise(*half)])
    return blocks.repeat(2, 0).repeat(2, 1)


def error(entry: Entry) -> str:
    if entry.exact is None:
        return ""
    return f"{np.abs(entry.runner.result().ravel() - entry.exact().ravel()).max():.3g}"


def race(name: str, timed: Contest, measured: Contest, pixels: int, turns: int) -> None:
    """Prints a row for each peer."""
    rounds = [[entry.runner.seconds() for entry in timed] for _ in range(turns)]
    speeds = [f"{pixels / 1e6 / statistics.median(each):.0f}" for each in zip(*rounds, strict=True)]
    errors = [error(entry) for entry in measured]
    for i, peer in enumerate(timed[1:], 1):
        ratio = statistics.median(times[i] / times[0] for times in rounds)
        target = ""
        if peer.target is not None:
            target = f"{peer.target:g}, {'met' if ratio >= peer.target else '**missed**'}"
        row([name, peer.name, f"{ratio:.2f}", target, speeds[0], speeds[i], errors[0], errors[i]])


def row(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def size(text: str) -> tuple[int, int]:
    width, height = map(int, re.split("[x×]", text))
    if min(width, height) < 16 or width % 16 or height % 2:
        raise argparse.ArgumentTypeError("both must be 16 or more: a multiple of 16 by one of 2")
    return width, height


def set_up() -> None:
    # The second is for lavapipe.
    os.environ["RAYON_NUM_THREADS"] = os.environ["LP_NUM_THREADS"] = str(THREADS)
    cv2.setNumThreads(THREADS)
    pyvips.concurrency_set(THREADS)
    pyvips.cache_set_max(0)
    names = ["opencv-python-headless", "opencolorio", "pyvips-binary"]
    print(*(f"{name} {version(name)}" for name in names), f"FFmpeg {ffmpeg_version()}", sep=", ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="run the jobs whose name or title has this text")
    parser.add_argument("--size", type=size, default=(3840, 2160), help="the default is 3840x2160")
    parser.add_argument("--turns", type=int, default=3, help="take medians of this many")
    arguments = parser.parse_args()
    set_up()
    adapters = tristim.devices()
    width, height = arguments.size
    print(f"{width}×{height}, {THREADS} threads, gpu: {adapters[0].name if adapters else 'none'}")
    photo, sample = pictures.photograph(width, height), error_sample(width, height)

    with tempfile.TemporaryDirectory() as folder:
        heading = None
        for title, name, prepare in contests(Path(folder)):
            if arguments.only.lower() not in f"{title} {name}".lower():
                continue
            if title != heading:
                print(f"\n{(heading := title)}:\n")
                row(COLUMNS)
                row(["---"] * len(COLUMNS))
            if name.endswith("gpu") and not adapters:
                row([name, "not run: there is no adapter", *[""] * (len(COLUMNS) - 2)])
                continue
            race(name, prepare(photo), prepare(sample), width * height, arguments.turns)
    if heading is None:
        parser.error(f"no job has {arguments.only!r} in its name or title")


if __name__ == "__main__":
    main()

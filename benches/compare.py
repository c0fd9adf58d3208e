"""Times tristim's CPU back end beside OpenCV, kornia-rs, scikit-image and libvips.

    benches/run compare [--only TEXT] [--rounds N] [--plot FILE.svg]

Both sides of a ratio run in turns, in this process, on the same pixels, with two threads.
"""

import argparse
import os
import statistics
import timeit
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version

import cv2
import matplotlib.pyplot as plt
import numpy as np
import pictures
import pyvips
from rivals import CASES, Array, Call, Case, Way

import tristim

THREADS = 2
SIZE = (3840, 2160)
# Errors are measured on every eighth row.
ROWS = np.s_[::8]


@dataclass(frozen=True)
class Result:
    """One direction of one case, against one library. Pairs are tristim's, then the rival's."""

    ratio: float
    speeds: tuple[float, float]
    errors: tuple[float, float]


def median(results: Sequence[Result]) -> Result:
    """The one whose ratio is in the middle."""
    return sorted(results, key=lambda result: result.ratio)[(len(results) - 1) // 2]


def race(ours: Callable[[], object], theirs: Callable[[], object]) -> tuple[float, float, float]:
    """The median over turns of their time over ours, and the median of each time."""
    slowest = max(timeit.timeit(call, number=1) for call in (ours, theirs))
    turns, calls = (3, 1) if slowest > 0.2 else (9, max(3, int(0.02 / slowest)))
    times = [
        [min(timeit.repeat(call, number=1, repeat=calls)) for call in (ours, theirs)]
        for _ in range(turns)
    ]
    our_time, their_time = map(statistics.median, zip(*times, strict=True))
    return statistics.median(b / a for a, b in times), our_time, their_time


def reference(pixels: Array, source: str, target: str) -> Array:
    return tristim.convert(pixels, source, target, backend="reference")


def error(got: Array, expected: Array, space: str) -> float:
    difference = reference(got, space, "lab") - reference(expected, space, "lab")
    return float(np.linalg.norm(difference, axis=-1).max())


def our_way(case: Case) -> Way:
    def call(source: str, target: str, dtype: str) -> Call:
        return lambda v, out: tristim.convert(
            v, source, target, dtype=dtype, out=out, backend="cpu"
        )

    return Way(
        call(case.rgb, case.space, case.dtypes[1]), call(case.space, case.rgb, case.dtypes[0])
    )


def errors(case: Case, way: Way, rgb: Array, values: Callable[[Array], Array]) -> list[float]:
    """There, and back from the library's own result. Some clip RGB, so all are clipped."""
    there = way.there(scaled(rgb, way), None)
    back = way.back(there, None)
    back = reference(back if way.white == 1 else back / way.white, case.rgb, case.rgb)
    expected = reference(values(there), case.space, case.rgb)
    return [
        error(values(there), reference(rgb, case.rgb, case.space), case.space),
        error(back.clip(0, 1), expected.clip(0, 1), case.rgb),
    ]


def scaled(rgb: Array, way: Way) -> Array:
    return rgb if way.white == 1 else rgb * way.white


def compare(case: Case, rival: Way, picture: Array) -> Iterator[Result]:
    ours = our_way(case)
    rgb = tristim.convert(picture, "srgb", case.rgb, dtype=case.dtypes[0], backend="cpu")
    sample = np.ascontiguousarray(rgb[ROWS])
    our_errors = errors(case, ours, sample, lambda v: reference(v, case.space, case.space))
    their_errors = errors(case, rival, sample, rival.values)
    our_input, their_input = rgb, scaled(rgb, rival)
    for i, (our_call, their_call) in enumerate(
        [(ours.there, rival.there), (ours.back, rival.back)]
    ):
        our_out, their_out = our_call(our_input, None), their_call(their_input, None)
        # If the rival cannot fill an old buffer, tristim does not either.
        refills = their_call(their_input, their_out) is their_out
        ratio, *times = race(
            partial(our_call, our_input, our_out if refills else None),
            partial(their_call, their_input, their_out),
        )
        our_speed, their_speed = (picture.size / 3e6 / time for time in times)
        yield Result(ratio, (our_speed, their_speed), (our_errors[i], their_errors[i]))
        our_input, their_input = our_out, their_out


def plot(ratios: dict[str, list[float]], path: str) -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "tristim", "font.size": 11})
    figure, axes = plt.subplots(figsize=(7.5, 6), layout="constrained")
    for i, (label, colour) in enumerate([("from RGB", "#2a6fb0"), ("to RGB", "#e09a3e")]):
        places = np.arange(len(ratios)) + 0.38 * i - 0.19
        bars = axes.barh(places, [r[i] for r in ratios.values()], 0.38, label=label, color=colour)
        axes.bar_label(bars, fmt="%.1f", padding=3, fontsize=9)
    axes.axvline(1, color="#444444", linewidth=1, linestyle="--")
    axes.set_yticks(range(len(ratios)), list(ratios))
    axes.set_xlabel("tristim's speed over OpenCV's: a photograph, two threads")
    axes.spines[["top", "right"]].set_visible(False)
    axes.invert_yaxis()
    axes.legend(frameon=False, loc="lower right")
    figure.savefig(path, metadata={"Date": None})


def set_up() -> None:
    os.environ["RAYON_NUM_THREADS"] = str(THREADS)
    cv2.setNumThreads(THREADS)
    pyvips.concurrency_set(THREADS)
    pyvips.cache_set_max(0)
    names = ["opencv-python-headless", "kornia-rs", "scikit-image", "pyvips-binary"]
    print(", ".join(f"{name} {version(name)}" for name in names), end="\n\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="run the rows whose first cells hold this text")
    parser.add_argument("--plot", help="draw the ratios to OpenCV in this SVG file")
    parser.add_argument("--rounds", type=int, default=1, help="print the medians of this many")
    arguments = parser.parse_args()
    set_up()
    photo, noise = pictures.photograph(*SIZE), pictures.noise(*SIZE)

    rows = [(case, *rival) for case in CASES for rival in case.rivals.items()]
    rows.sort(key=lambda row: row[1])
    frames, tiles = [photo, noise], [np.ascontiguousarray(p[:64, :64]) for p in (photo, noise)]
    contests = {(case.name, library): (case, rival, frames) for case, library, rival in rows}
    for name in "Lab, f32", "Lab, u8":
        contests[f"{name}, 64×64", "OpenCV"] = (*contests[name, "OpenCV"][:2], tiles)

    # Each round goes through all the rows, so that a busy minute does not fall on one alone.
    rounds: dict[tuple[str, str], list[list[Result]]] = defaultdict(list)
    for _ in range(arguments.rounds):
        for key, (case, rival, inputs) in contests.items():
            if arguments.only in " | ".join(key):
                rounds[key].append([r for pixels in inputs for r in compare(case, rival, pixels)])

    print("| Conversion | Against | Photograph | Noise | Our Mpx/s | Its Mpx/s | Our ΔE | Its ΔE |")
    print("| --- " * 8 + "|")
    against_opencv = {}
    for (name, library), runs in rounds.items():
        results = [median(alike) for alike in zip(*runs, strict=True)]
        on_photo, on_noise = results[:2], results[2:]
        cells = [" / ".join(f"{r.ratio:.2f}" for r in both) for both in (on_photo, on_noise)]
        cells += [" / ".join(f"{r.speeds[i]:.0f}" for r in on_photo) for i in (0, 1)]
        cells += [f"{max(r.errors[i] for r in results):.2g}" for i in (0, 1)]
        print(f"| {name} | {library} | {' | '.join(cells)} |")
        if library == "OpenCV":
            against_opencv[name] = [result.ratio for result in on_photo]
    if arguments.plot:
        plot(against_opencv, arguments.plot)


if __name__ == "__main__":
    main()

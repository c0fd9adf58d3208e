"""Times `tristim convert` beside libvips, and measures its memory on very large images.

    benches/run files speed
    benches/run files photos
    benches/run files memory [BACKEND...]

The files go to the temporary folder: `memory` needs about 8 GB there.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pillow_heif
import pyvips
import tifffile
from numpy.typing import NDArray
from pictures import photograph
from PIL import Image

BINARY = str(Path(sys.argv[1]).resolve())
ROUNDS = 3
TILE = 256

# A child's peak memory starts at its parent's, so a bare interpreter stands between.
PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def libvips(source: Path, target: Path, space: str, options: dict[str, object]) -> None:
    image = pyvips.Image.new_from_file(source, access="sequential")
    if space == "display-p3":
        image = image.icc_transform("p3", input_profile="srgb", intent="relative")
    else:
        image = image.colourspace(space)
    image.write_to_file(target, **options)


def race(rivals: list[Callable[[], object]], target: Path) -> list[str]:
    """Each one's best time, with the size of what it wrote."""
    best = [(float("inf"), 0.0)] * len(rivals)
    for _ in range(ROUNDS):
        for i, rival in enumerate(rivals):
            start = time.perf_counter()
            rival()
            best[i] = min(best[i], (time.perf_counter() - start, target.stat().st_size / 1e6))
            target.unlink()
    return [f"{seconds:.2f} s, {size:.0f} MB" for seconds, size in best]


def pillow(source: Path, target: Path) -> None:
    Image.open(source).save(target, quality=95, subsampling=0)


def photos(folder: Path) -> None:
    """The wheel of libvips has no decoder for HEIC."""
    pyvips.cache_set_max(0)
    pillow_heif.register_heif_opener()
    picture, target = Image.fromarray(photograph(4032, 3024)), folder / "out.jpg"
    picture.save(folder / "in.heic", quality=50, tile_size=512)
    picture.save(folder / "in.avif", quality=60, speed=8)
    print("| 4032x3024 to JPEG | tristim | Pillow | libvips |\n| --- | --- | --- | --- |")
    for source in [folder / "in.heic", folder / "in.avif"]:
        command = [BINARY, "convert", str(source), str(target), "--to", "srgb", "--backend", "cpu"]
        rivals: list[Callable[[], object]] = [
            partial(subprocess.run, [*command, "--force"], check=True),
            partial(pillow, source, target),
        ]
        if source.suffix == ".avif":
            rivals.append(partial(libvips, source, target, "srgb", {"Q": 95}))
        size = source.stat().st_size / 1e6
        print(f"| {source.name}, {size:.1f} MB | {' | '.join(race(rivals, target))} |")


def speed(folder: Path) -> None:
    """libvips runs inside this process, so its time leaves out a program's start."""
    pyvips.cache_set_max(0)
    image = pyvips.Image.new_from_array(photograph(6000, 4000), interpretation="srgb")
    image.write_to_file(folder / "in.png")
    image.write_to_file(folder / "in.jpg", Q=95)
    image.write_to_file(folder / "in.tif", tile=True, compression="deflate")
    image.write_to_file(folder / "raw.tif")
    deflate: dict[str, object] = {"compression": "deflate"}
    cases: list[tuple[str, str, str, str, dict[str, object]]] = [
        ("in.png", "png", "display-p3", "", {}),
        ("in.png", "png", "display-p3", "--compression small", {}),
        ("in.png", "tif", "lab", "--compression none", {}),
        ("in.tif", "tif", "display-p3", "", deflate),
        ("in.tif", "tif", "lab", "", {**deflate, "predictor": "none"}),
        ("in.tif", "tif", "lab", "", {}),
        ("raw.tif", "tif", "lab", "--compression none", {}),
        ("in.jpg", "jpg", "display-p3", "", {"Q": 95}),
    ]
    print("| 6000x4000 | tristim | libvips | its options |\n| --- | --- | --- | --- |")
    for name, extension, space, flags, options in cases:
        source, target = folder / name, folder / f"out.{extension}"
        command = [BINARY, "convert", str(source), str(target), "--to", space, *flags.split()]
        rivals: list[Callable[[], object]] = [
            partial(subprocess.run, [*command, "--backend", "cpu", "--force"], check=True),
            partial(libvips, source, target, space, options),
        ]
        cells = race(rivals, target)
        print(f"| {name} to {space} {extension} {flags} | {' | '.join(cells)} | {options} |")


def tiles(side: int) -> Iterator[NDArray[np.uint8]]:
    photo = photograph(16 * TILE, 16 * TILE)
    for y in range(0, side, TILE):
        for x in range(0, side, TILE):
            yield photo[y % (16 * TILE) :, x % (16 * TILE) :][:TILE, :TILE]


def memory(folder: Path) -> None:
    source, target = folder / "in.tif", folder / "out.tif"
    print("| Tiled TIFF to Lab TIFF | Back end | Peak | Time |\n| --- | --- | --- | --- |")
    for side, depth in [(16384, "f32"), (32768, "u16")]:
        shape = (side, side, 3)
        tifffile.imwrite(source, tiles(side), shape=shape, dtype="u1", tile=(TILE, TILE))
        for backend in sys.argv[3:] or ["cpu", "gpu"]:
            command = [BINARY, "convert", str(source), str(target), "--to", "lab"]
            command += ["--depth", depth, "--backend", backend]
            start = time.perf_counter()
            kibibytes = int(subprocess.check_output([sys.executable, "-S", "-c", PEAK, *command]))
            seconds = time.perf_counter() - start
            with tifffile.TiffFile(target) as result:
                kind = "BigTIFF" if result.is_bigtiff else "TIFF"
                last = pyvips.Image.new_from_file(target, access="sequential")
                assert (last.width, last.height) == (side, side)
            what = f"{side}x{side}, {depth}, {target.stat().st_size / 1e9:.1f} GB {kind}"
            print(f"| {what} | {backend} | {kibibytes / 1024:.0f} MiB | {seconds:.0f} s |")
            target.unlink()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        {"speed": speed, "photos": photos, "memory": memory}[sys.argv[2]](Path(scratch))

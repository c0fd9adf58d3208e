"""Converts a Zarr array to another colour space, on a Dask cluster.

    pip install './python[dask]' zarr
    python python/examples/convert_zarr.py scan.zarr lab.zarr --from srgb --to lab

Without --scheduler it starts a cluster on this machine. With it, each worker needs tristim and
zarr, and must see both stores under the same paths. OUT must not exist. It is compressed as IN
is, and gets the attribute `tristim_space` last of all, so a store without that is incomplete.
"""

import argparse
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import dask.array as da
import zarr
from distributed import Client, LocalCluster

import tristim


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("input", metavar="IN", help="a Zarr array whose last axis is the channels")
    parser.add_argument("output", metavar="OUT", help="the Zarr array to make")
    parser.add_argument("--from", dest="source", metavar="SPACE", required=True)
    parser.add_argument("--to", dest="target", metavar="SPACE", required=True)
    parser.add_argument("--dtype", default="float32", help="of the result; float32 by default")
    parser.add_argument("--backend", default="auto", help="auto, gpu, cpu or reference")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="of a cluster that is running")
    parser.add_argument("--workers", type=int, help="processes in the local cluster")
    parser.add_argument("--memory-limit", default="auto", help="of each local worker, such as 2GB")
    return parser.parse_args()


def locate(store: str) -> str:
    """Workers have their own working directories, so a path is made absolute."""
    return store if "://" in store else str(Path(store).resolve())


def convert(args: argparse.Namespace) -> None:
    source = zarr.open_array(locate(args.input), mode="r")
    result = tristim.convert(
        da.from_zarr(source), args.source, args.target, dtype=args.dtype, backend=args.backend
    )
    with ExitStack() as stack:
        cluster = args.scheduler or stack.enter_context(
            LocalCluster(
                n_workers=args.workers,
                threads_per_worker=1,
                memory_limit=args.memory_limit,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # Its status port, not 8787.
            )
        )
        stack.enter_context(Client(cluster))
        # Each task writes one whole chunk, so none needs a lock and any can be run again.
        target = zarr.create_array(
            locate(args.output),
            shape=result.shape,
            chunks=result.chunksize,
            dtype=result.dtype,
            compressors=source.compressors,
            zarr_format=source.metadata.zarr_format,
        )
        start = time.perf_counter()
        result.store(target, lock=False)
        seconds = time.perf_counter() - start
    target.attrs["tristim_space"] = str(tristim.Space(args.target))
    print(f"{source.size // source.shape[-1] / 1e6:.1f} Mpx in {seconds:.2f} s")


if __name__ == "__main__":
    try:
        convert(arguments())
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        sys.exit(f"error: {error}")

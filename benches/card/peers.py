"""Times PyTorch, CuPy and OpenCV for the kit. It answers each line of JSON with one.

A request with only a `peer` asks whether that is there. One with a `conversion` too has it convert
the sample that the kit has left in the current folder, repeated down a frame.
"""

from __future__ import annotations

import json
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]

# sRGB's matrix, with each row divided by D65's XYZ, and BT.601's factors for limited range.
TO_XYZ = (
    (0.4338873, 0.3762241, 0.1898886),
    (0.2126390, 0.7151687, 0.0721923),
    (0.0177500, 0.1094476, 0.8728024),
)
LUMA, CR_RED, CB_GREEN, CR_GREEN, CB_BLUE = 1.164384, 1.596027, 0.391762, 0.812968, 2.017232

# In codes, or in Lab's units. Past this, a peer is not doing the same conversion.
SAME = 2.5


class Missing(Exception):
    """The peer cannot run on this machine."""


@dataclass(frozen=True)
class Runner:
    """One peer's way to do one conversion."""

    about: str
    # Converts data that is on the device, and need not wait.
    resident: Callable[[], object]
    wait: Callable[[], object]
    # From one NumPy array to another, which it returns.
    whole: Callable[[], Any]
    # How many resident runs go before each wait.
    repeats: int


# Given a conversion's name, its source and room for its result.
Peer = Callable[[str, Any, Any], Runner]


def torch_functions(torch: Any) -> dict[str, Callable[[Any], Any]]:
    def lab(codes: Any) -> Any:
        rgb = codes.float() / 255
        r, g, b = torch.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92).unbind(-1)
        xyz = (row[0] * r + row[1] * g + row[2] * b for row in TO_XYZ)
        x, y, z = (torch.where(t > 216 / 24389, t ** (1 / 3), t * 7.787037 + 4 / 29) for t in xyz)
        return torch.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], -1)

    def hsv(codes: Any) -> Any:
        r, g, b = codes.float().unbind(-1)
        top = torch.maximum(r, torch.maximum(g, b))
        spread = top - torch.minimum(r, torch.minimum(g, b))
        rise = torch.where(top == g, b - r + 2 * spread, r - g + 4 * spread)
        hue = torch.where(top == r, g - b, rise) / spread.clamp(min=1) % 6 * 42.5
        return (torch.stack([hue, 255 * spread / top.clamp(min=1), top], -1) + 0.5).byte()

    def nv12(planes: Any) -> Any:
        rows, columns = planes.shape[0] // 3, planes.shape[1] // 2
        y = LUMA * (planes[: 2 * rows].float().view(rows, 2, columns, 2) - 16)
        cb, cr = (planes[2 * rows :].float().view(rows, 1, columns, 1, 2) - 128).unbind(-1)
        rgb = [y + CR_RED * cr, y - CB_GREEN * cb - CR_GREEN * cr, y + CB_BLUE * cb]
        return (torch.stack(rgb, -1) + 0.5).clamp(0, 255).byte().view(2 * rows, 2 * columns, 3)

    return {"lab": lab, "hsv": hsv, "nv12": nv12}


def pytorch(compiles: bool) -> Peer:
    import torch

    has_card = torch.cuda.is_available()
    device, name = ("cuda", torch.cuda.get_device_name()) if has_card else ("cpu", "the CPU")

    def prepare(conversion: str, source: Any, target: Any) -> Runner:
        function = torch_functions(torch)[conversion]
        if compiles:
            function = torch.compile(function, dynamic=False)
        given, room = torch.from_numpy(source), torch.from_numpy(target)
        held = given.to(device)
        return Runner(
            f"{torch.__version__} on {name}",
            lambda: function(held),
            torch.cuda.synchronize if has_card else lambda: None,
            lambda: room.copy_(function(given.to(device))).numpy(),
            16 if has_card else 1,
        )

    return prepare


# One thread takes a pixel, as in a kernel that a user of CuPy would write.
CUDA = f"""
typedef unsigned char byte;
#define KERNEL(name, T) extern "C" __global__ void name(const byte *in, T *out, int width, int size)
#define PIXEL int i = blockIdx.x * blockDim.x + threadIdx.x; if (i >= size) return

__device__ float light(byte code) {{
    float v = code * (1.0f / 255);
    return v > 0.04045f ? __powf((v + 0.055f) * (1 / 1.055f), 2.4f) : v * (1 / 12.92f);
}}
__device__ float root(float r, float g, float b, float x, float y, float z) {{
    float t = x * r + y * g + z * b;
    return t > 216.0f / 24389 ? cbrtf(t) : t * 7.787037f + 4.0f / 29;
}}
__device__ byte code(float v) {{ return (byte)fminf(fmaxf(v + 0.5f, 0.0f), 255.0f); }}

KERNEL(lab, float) {{
    PIXEL;
    float r = light(in[3 * i]), g = light(in[3 * i + 1]), b = light(in[3 * i + 2]);
    float x = root(r, g, b, {", ".join(map(str, TO_XYZ[0]))});
    float y = root(r, g, b, {", ".join(map(str, TO_XYZ[1]))});
    float z = root(r, g, b, {", ".join(map(str, TO_XYZ[2]))});
    out[3 * i] = 116 * y - 16, out[3 * i + 1] = 500 * (x - y), out[3 * i + 2] = 200 * (y - z);
}}
KERNEL(hsv, byte) {{
    PIXEL;
    float r = in[3 * i], g = in[3 * i + 1], b = in[3 * i + 2];
    float top = fmaxf(r, fmaxf(g, b)), spread = top - fminf(r, fminf(g, b));
    float rise = top == r ? g - b : top == g ? b - r + 2 * spread : r - g + 4 * spread;
    float hue = __fdividef(rise, fmaxf(spread, 1.0f));
    out[3 * i] = code((hue < 0 ? hue + 6 : hue) * 42.5f);
    out[3 * i + 1] = code(__fdividef(255 * spread, fmaxf(top, 1.0f))), out[3 * i + 2] = code(top);
}}
KERNEL(nv12, byte) {{
    PIXEL;
    int row = i / width, pair = size + row / 2 * width + ((i - row * width) & ~1);
    float y = {LUMA}f * (in[i] - 16), cb = in[pair] - 128, cr = in[pair + 1] - 128;
    out[3 * i] = code(y + {CR_RED}f * cr), out[3 * i + 2] = code(y + {CB_BLUE}f * cb);
    out[3 * i + 1] = code(y - {CB_GREEN}f * cb - {CR_GREEN}f * cr);
}}
"""


def cupy_kernels() -> Peer:
    import cupy
    import numpy as np

    if not cupy.cuda.is_available():
        raise Missing("CuPy finds no card")

    def prepare(conversion: str, source: Any, target: Any) -> Runner:
        kernel, (height, width, _) = cupy.RawKernel(CUDA, conversion), target.shape
        held, room = cupy.asarray(source), cupy.empty(target.shape, target.dtype)
        arguments = (held, room, np.int32(width), np.int32(width * height))

        def resident() -> None:
            kernel(((width * height + 255) // 256,), (256,), arguments)

        def whole() -> Any:
            held.set(source)
            resident()
            return room.get(out=target)

        return Runner(cupy.__version__, resident, cupy.cuda.Device().synchronize, whole, 16)

    return prepare


def opencv(uses_opencl: bool) -> Peer:
    import cv2

    cv2.ocl.setUseOpenCL(uses_opencl)
    if uses_opencl and not cv2.ocl.useOpenCL():
        raise Missing("OpenCV finds no OpenCL device")
    name = cv2.ocl.Device.getDefault().name() if uses_opencl else "the CPU"

    def prepare(conversion: str, source: Any, target: Any) -> Runner:
        codes = {"lab": "RGB2Lab", "hsv": "RGB2HSV_FULL", "nv12": "YUV2RGB_NV12"}
        code = getattr(cv2, f"COLOR_{codes[conversion]}")
        send = cv2.UMat if uses_opencl else lambda array: array
        held, room, floats = send(source), send(target), send(target.copy())

        def convert(given: Any) -> Any:
            if conversion == "lab":
                given = cv2.multiply(given, (1 / 255,) * 4, floats, dtype=cv2.CV_32F)
            return cv2.cvtColor(given, code, room)

        return Runner(
            f"{cv2.__version__} on {name}",
            lambda: convert(held),
            cv2.ocl.finish,
            lambda: convert(send(source)).get() if uses_opencl else convert(source),
            16 if uses_opencl else 1,
        )

    return prepare


PEERS: dict[str, Callable[[], Peer]] = {
    "PyTorch, eager": lambda: pytorch(compiles=False),
    "PyTorch, compiled": lambda: pytorch(compiles=True),
    "CuPy": cupy_kernels,
    "OpenCV": lambda: opencv(uses_opencl=False),
    "OpenCV with OpenCL": lambda: opencv(uses_opencl=True),
}


def median_ms(work: Callable[[], object], seconds: float) -> float:
    """After one run to warm up."""
    work()
    times: list[float] = []
    while not times or (len(times) < 15 and sum(times) + times[-1] < seconds):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return 1e3 * statistics.median(times)


def load(conversion: str, width: int, height: int, rows: int) -> tuple[Any, Any]:
    """The frame, and tristim's result for its first rows."""
    import numpy as np

    source = np.frombuffer(Path(f"{conversion}.source").read_bytes(), np.uint8)
    depth = np.float32 if conversion == "lab" else np.uint8
    expected = np.frombuffer(Path(f"{conversion}.target").read_bytes(), depth)
    if conversion == "nv12":
        planes = np.split(source.reshape(-1, width), [rows])
        frame = np.concatenate([np.tile(plane, (height // rows, 1)) for plane in planes])
    else:
        frame = np.tile(source.reshape(rows, width, 3), (height // rows, 1, 1))
    return frame, expected.reshape(rows, width, 3)


def compare(peer: Peer, request: Json) -> Json:
    import numpy as np

    conversion, ours, seconds = request["conversion"], request["tristim"], request["seconds"]
    source, expected = load(conversion, **request["size"])
    target = np.zeros((request["size"]["height"], *expected.shape[1:]), expected.dtype)
    runner = peer(conversion, source, target)
    gaps = np.abs(runner.whole()[: len(expected)].astype(np.float32) - expected)
    if conversion == "hsv":
        gaps[..., 0] = np.minimum(gaps[..., 0], 255 - gaps[..., 0])
    if not (gap := float(gaps.max())) <= SAME:
        return {"failed": f"its result is {gap} from tristim's"}

    def batch() -> None:
        for _ in range(runner.repeats):
            runner.resident()
        runner.wait()

    resident, whole = median_ms(batch, seconds) / runner.repeats, median_ms(runner.whole, seconds)
    leads = {
        "resident": round(resident / ours["resident_ms"], 2),
        "with transfers": round(whole / ours["with_transfers_ms"], 2),
    }
    wanted = 2 if request["peer"] == "PyTorch, eager" else 1
    words = " and ".join(f"{lead} {way}" for way, lead in leads.items())
    return {
        "summary": f"tristim's speed over its own is {words} ({runner.about})",
        "short": [f"{wanted} {way}" for way, lead in leads.items() if lead < wanted],
        "peer": runner.about,
        "resident_ms": round(resident, 4),
        "with_transfers_ms": round(whole, 4),
        "largest_difference": gap,
        "tristim": ours,
    }


def bus() -> Json:
    """What the bus carries from memory that the driver has pinned, which wgpu cannot ask for."""
    import torch

    if not torch.cuda.is_available():
        raise Missing("PyTorch finds no card")
    size = 256 << 20
    host = torch.zeros(size, dtype=torch.uint8, pin_memory=True)
    card = host.cuda()

    def rate(target: Any, source: Any) -> float:
        copy = median_ms(lambda: (target.copy_(source), torch.cuda.synchronize()), 1)
        return round(size / copy / 1e6, 2)

    up, down = rate(card, host), rate(host, card)
    return {"summary": f"{up} GB/s up, {down} down", "up_gb_s": up, "down_gb_s": down}


def answer(request: Json) -> Json:
    try:
        if request["peer"] == "bus":
            return bus()
        peer = PEERS[request["peer"]]()
        return compare(peer, request) if "conversion" in request else {}
    except (ImportError, Missing) as why:
        return {"skipped": str(why)}


if __name__ == "__main__":
    for line in sys.stdin:
        # A library may have left a line of its own unfinished.
        print("\n" + json.dumps(answer(json.loads(line))), flush=True)

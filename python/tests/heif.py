"""HEIF files with the boxes that no encoder here writes, around pictures that one has coded."""

import struct

import imagecodecs


def box(name, *parts):
    content = b"".join(parts)
    return struct.pack(">I4s", 8 + len(content), name) + content


def full_box(name, *parts, version=0):
    return box(name, bytes([version, 0, 0, 0]), *parts)


def shorts(*values):
    return struct.pack(f">{len(values)}H", *values)


def find(data, name):
    start = data.index(name) - 4
    return data[start : start + struct.unpack_from(">I", data, start)[0]]


def size(width, height):
    return full_box(b"ispe", struct.pack(">II", width, height))


def nclx(primaries, transfer, matrix, is_full=True):
    return box(b"colr", b"nclx", shorts(primaries, transfer, matrix), bytes([is_full << 7]))


def only_item(data, kind, configuration, properties):
    """The item of a file that holds one picture: its kind, its data and its properties."""
    own = [find(data, b"ispe"), find(data, configuration)]
    return kind, find(data, b"mdat")[8:], [*own, *properties]


def coded(pixels, *properties, **options):
    """An AV1 item, whose colours are named in the bitstream."""
    data = imagecodecs.avif_encode(pixels, **{"level": 100, "speed": 10} | options)
    return only_item(data, b"av01", b"av1C", properties)


def hevc(heic, *properties):
    return only_item(heic, b"hvc1", b"hvcC", properties)


def grid(columns, rows, width, height):
    return (
        b"grid",
        bytes([0, 0, rows - 1, columns - 1]) + shorts(width, height),
        [size(width, height)],
    )


def xmp(text):
    return b"mime\0application/rdf+xml", text.encode(), []


def file(items, references=(), alternatives=()):
    """Items count from 1, which is the primary one. A reference is a kind and such numbers."""
    numbered = list(enumerate(items, 1))
    places, links, properties, data = [], [], [], b""
    for number, (_, content, own) in numbered:
        places.append(shorts(number, 1, 0, 1) + struct.pack(">II", len(data), len(content)))
        indices = range(len(properties) + 1, len(properties) + len(own) + 1)
        links.append(shorts(number) + bytes([len(own), *indices]))
        properties += own
        data += content
    kinds = [full_box(b"infe", shorts(n, 0), item[0], b"\0", version=2) for n, item in numbered]
    associations = full_box(b"ipma", struct.pack(">I", len(items)), *links)
    meta = [
        full_box(b"hdlr", bytes(4), b"pict", bytes(13)),
        full_box(b"pitm", shorts(1)),
        full_box(b"iloc", b"\x44\0", shorts(len(items)), *places, version=1),
        full_box(b"iinf", shorts(len(items)), *kinds),
        full_box(b"iref", *(box(kind, shorts(a, len(to), *to)) for kind, a, *to in references)),
        box(b"iprp", box(b"ipco", *properties), associations),
        box(b"idat", data),
    ]
    if alternatives:
        group = struct.pack(f">{2 + len(alternatives)}I", 99, len(alternatives), *alternatives)
        meta.append(box(b"grpl", full_box(b"altr", group)))
    brand = b"heic" if items[0][0] == b"hvc1" else b"avif"
    return box(b"ftyp", brand, bytes(4), b"mif1") + full_box(b"meta", *meta)

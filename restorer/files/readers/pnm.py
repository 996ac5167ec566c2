"""PGM and PPM with any maximum value. Pillow would cut 16-bit colour to 8 bits."""

import math
import re
from typing import BinaryIO

import numpy as np

from restorer.files.image import Image
from restorer.files.readers.common import from_samples, require_page, require_size

_COMMENT = rb"#[^\r\n]*+"
_FIELD = rb"(?:\s|" + _COMMENT + rb")++(\d{1,10})"
_HEADER = re.compile(rb"P([2356])" + _FIELD * 3 + rb"(?:" + _COMMENT + rb")?\s")
_LONGEST_HEADER = 2**16


def read(file: BinaryIO, index: int) -> Image:
    """Read the binary or the plain form."""
    require_page(index, 1)
    header = _HEADER.match(file.read(_LONGEST_HEADER))
    if header is None:
        raise ValueError("malformed header")
    kind, columns, rows, white = map(int, header.groups())
    require_size(rows, columns)
    shape = (rows, columns, 3 if kind in (3, 6) else 1)
    file.seek(header.end())
    if kind in (2, 3):
        words = re.sub(_COMMENT, b"", file.read()).split()[: math.prod(shape)]
        samples = np.array([int(word) for word in words], np.uint16)
    else:
        dtype = np.dtype(">u2" if white > 255 else "u1")
        samples = np.frombuffer(file.read(math.prod(shape) * dtype.itemsize), dtype)
    if not 0 < white < 2**16 or samples.max() > white:
        raise ValueError("values out of range")
    return from_samples(samples.reshape(shape), white)

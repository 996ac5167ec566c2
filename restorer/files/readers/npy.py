"""NumPy's .npy arrays. Pickled objects are never loaded."""

from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from restorer.errors import RestorerError
from restorer.files.image import Image
from restorer.files.readers.common import from_samples, require_page, require_size


def read(file: BinaryIO, index: int) -> Image:
    """The array must be (rows, columns), or that with a last axis of 1 to 4 channels."""
    require_page(index, 1)
    is_first_version = npy_format.read_magic(file) == (1, 0)
    read_header = (
        npy_format.read_array_header_1_0 if is_first_version else npy_format.read_array_header_2_0
    )
    shape, _, dtype = read_header(file)
    if dtype.kind not in "buif":
        raise RestorerError(f"it holds values of type {dtype}, not real numbers.")
    if len(shape) < 2 or shape[2:] not in ((), (1,), (2,), (3,), (4,)):
        raise RestorerError(f"its shape is {shape}, not (rows, columns) or (rows, columns, 3).")
    require_size(*shape[:2])
    file.seek(0)
    return from_samples(np.load(file, allow_pickle=False))

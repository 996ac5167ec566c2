"""TIFF. tifffile gives the samples as stored; their meaning is applied here."""

import logging
from dataclasses import replace
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
import PIL.Image
from numpy.typing import NDArray

from restorer.errors import RestorerError
from restorer.files.exif import portable_exif
from restorer.files.image import Image, Metadata
from restorer.files.readers import pillow
from restorer.files.readers.common import from_samples, require_page, require_size, upright

if TYPE_CHECKING:
    from tifffile import TiffPage

logging.getLogger("tifffile").addHandler(logging.NullHandler())

_MIN_IS_WHITE, _MIN_IS_BLACK, _RGB, _PALETTE, _CMYK, _YCBCR, _LAB = 0, 1, 2, 3, 5, 6, 8
_JPEG = 7
_PREMULTIPLIED, _STRAIGHT = 1, 2
_UNITS_PER_INCH = {2: 1.0, 3: 2.54}


def read(file: BinaryIO, index: int) -> Image:
    """Read one page. Thumbnails are not counted as pages."""
    import tifffile

    with tifffile.TiffFile(file) as tiff:
        pages = [page.aspage() for page in tiff.pages]
        pages = [page for page in pages if not page.is_reduced] or pages
        if not pages:
            raise ValueError("no directory")
        if tiff.is_dng or any(page.subifds and page.is_reduced for page in pages):
            raise RestorerError("it is a camera raw file; export it as a 16-bit TIFF first.")
        require_page(index, len(pages))
        page = pages[index]
        require_size(page.imagelength, page.imagewidth)
        ends = np.add(page.dataoffsets, page.databytecounts)
        if ends.max() > tiff.filehandle.size:
            raise ValueError("cut off")
        if _needs_colour_conversion(page):
            return replace(pillow.read(file, page.index), page_count=len(pages))
        image = _interpreted(page)
        exif, _ = portable_exif(lambda: _directory(file, page.offset))
        metadata = Metadata(icc_profile=page.iccprofile, exif=exif, dpi=_dpi(page))
        image = replace(image, metadata=metadata, page_count=len(pages))
        return upright(image, page.tags.valueof("Orientation"))


def _needs_colour_conversion(page: "TiffPage") -> bool:
    if page.photometric == _YCBCR:
        return page.compression != _JPEG  # the JPEG decoder has given RGB already
    return page.photometric in (_CMYK, _LAB)


def _interpreted(page: "TiffPage") -> Image:
    if page.photometric not in (_MIN_IS_WHITE, _MIN_IS_BLACK, _RGB, _PALETTE, _YCBCR):
        raise RestorerError("its colour model is none of grey, RGB, palette, CMYK and Lab.")
    if page.imagedepth > 1:
        raise RestorerError("it holds a volume; save its slices as pages.")
    stored = page.asarray(squeeze=False)[:, 0]  # (planes, rows, columns, interleaved samples)
    samples = np.moveaxis(stored, 0, 2).reshape(page.imagelength, page.imagewidth, -1)
    if page.photometric == _PALETTE:
        return _from_palette(samples[..., 0], np.asarray(page.colormap))

    colours = 3 if page.photometric in (_RGB, _YCBCR) else 1
    extras = page.extrasamples
    alpha_kind = extras[0] if extras else _STRAIGHT  # old writers leave alpha unmarked
    kept = colours + (alpha_kind in (_PREMULTIPLIED, _STRAIGHT))
    is_unsigned = samples.dtype.kind == "u" and isinstance(page.bitspersample, int)
    image = from_samples(samples[..., :kept], 2**page.bitspersample - 1 if is_unsigned else None)
    pixels = 1 - image.pixels if page.photometric == _MIN_IS_WHITE else image.pixels
    if image.alpha is not None and alpha_kind == _PREMULTIPLIED:
        opacity = image.alpha if colours == 1 else image.alpha[..., None]
        pixels = np.divide(pixels, opacity, out=np.zeros_like(pixels), where=opacity > 0)
        pixels = np.minimum(pixels, 1) if is_unsigned else pixels
    left_out = samples.shape[2] - kept
    notes = (f"Its extra channels ({left_out}) were left out.",) if left_out > 0 else ()
    return replace(image, pixels=pixels, notes=notes)


def _from_palette(indices: NDArray[Any], colours: NDArray[np.uint16]) -> Image:
    white = 65535 if colours.max() > 255 else 255  # some writers store 8-bit colours
    return replace(from_samples(colours.T[indices.astype(np.intp)], white), depth=8)


def _directory(file: BinaryIO, offset: int) -> PIL.Image.Exif:
    exif = PIL.Image.Exif()
    file.seek(0)
    head = file.read(4)
    exif.endian = "<" if head.startswith(b"II") else ">"
    exif.bigtiff = b"+" in head
    exif.load_from_fp(file, offset)
    return exif


def _dpi(page: "TiffPage") -> tuple[float, float] | None:
    factor = _UNITS_PER_INCH.get(page.resolutionunit)
    fractions = [page.tags.valueof(name) for name in ("XResolution", "YResolution")]
    if not factor or not all(isinstance(f, tuple) and len(f) == 2 and all(f) for f in fractions):
        return None
    across, down = (factor * top / bottom for top, bottom in fractions)
    return across, down

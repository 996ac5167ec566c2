"""An ICC profile for the numeric colour codes (ITU-T H.273) of AVIF and HEIC.

The pixels keep their encoding. The profile lets the window, and any format that the picture is
saved in, show them rightly; for HDR its curve rolls the highlights off to fit an ordinary screen.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from restorer.files.image import Image
from restorer.imaging.light import to_linear

_D65 = (0.3127, 0.3290)
_BT709 = (0.64, 0.33, 0.30, 0.60, 0.15, 0.06)
_P3 = (0.68, 0.32, 0.265, 0.69, 0.15, 0.06)
_WIDE_PRIMARIES = {9: (0.708, 0.292, 0.170, 0.797, 0.131, 0.046), 11: _P3, 12: _P3}
_PQ, _HLG = 16, 18
_REFERENCE_WHITE_NITS = 203


def with_coded_colours(image: Image, primaries: int, transfer: int) -> Image:
    """Add a profile, unless the image has one or the codes amount to sRGB."""
    import imagecodecs

    is_hdr = transfer in (_PQ, _HLG)
    is_special = is_hdr or primaries in _WIDE_PRIMARIES
    if image.metadata.icc_profile or image.pixels.ndim == 2 or not is_special:
        return image
    signal = np.linspace(0, 1, 1024)
    light = _rolled_off(_hdr_light(signal, transfer)) if is_hdr else to_linear(signal)
    profile = imagecodecs.cms_profile(
        "rgb",
        whitepoint=_D65,
        primaries=_WIDE_PRIMARIES.get(primaries, _BT709),
        transferfunction=np.rint(light * 65535).astype(np.uint16),
    )
    note = (
        "This HDR picture is shown, and saved, with a profile that fits it to an ordinary screen."
    )
    metadata = replace(image.metadata, icc_profile=bytes(profile))
    return replace(image, metadata=metadata, notes=(*image.notes, note) if is_hdr else image.notes)


def _hdr_light(signal: NDArray[np.float64], transfer: int) -> NDArray[np.float64]:
    """Light relative to the reference white, by ITU-R BT.2100."""
    if transfer == _PQ:
        root = signal ** (1 / 78.84375)
        ratio = np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)
        nits = 10_000 * ratio ** (1 / 0.1593017578125)
    else:
        upper = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
        nits = 1000 * np.where(signal <= 0.5, signal**2 / 3, upper) ** 1.2
    return np.asarray(nits / _REFERENCE_WHITE_NITS)


def _rolled_off(light: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(light / np.hypot(1, light))

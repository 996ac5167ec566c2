"""A blur as users give it: `name:VALUES`, `file:PATH`, or a kernel array."""

from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ConfigDict

from restorer.errors import SettingError
from restorer.files.kernel_files import KernelFile
from restorer.imaging.blurs import BLURS, Blur
from restorer.imaging.kernels import Kernel, prepare_kernel

BLUR_KINDS: dict[str, type[Blur]] = {**BLURS, KernelFile.name: KernelFile}
BLUR_USAGE = ", ".join(kind.usage() for kind in BLUR_KINDS.values())


class GivenKernel(Blur):
    """A kernel that was passed as an array."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    name: ClassVar[str] = "kernel"
    title: ClassVar[str] = "Given kernel"

    prepared: tuple[Kernel, list[str]]

    def kernel(self) -> Kernel:
        return self.prepared[0]

    def notes(self) -> list[str]:
        return self.prepared[1]

    def __str__(self) -> str:
        return "a {1}×{0} kernel".format(*self.kernel().shape)


def parse_blur(spec: str | ArrayLike | None) -> Blur:
    """Turn text or an array into a blur."""
    if spec is None or (isinstance(spec, str) and spec == "auto"):
        raise SettingError(f"The blur cannot be found automatically; give one of {BLUR_USAGE}.")
    if isinstance(spec, tuple | list) and not any(map(np.ndim, spec)):
        raise SettingError(f"A kernel needs rows and columns; or give one of {BLUR_USAGE}.")
    if not isinstance(spec, str):
        return GivenKernel(prepared=prepare_kernel(spec))
    name, _, values = spec.partition(":")
    kind = BLUR_KINDS.get(name.strip().lower())
    if kind is None:
        raise SettingError(f"Unknown blur {spec!r}; write one of {BLUR_USAGE}.")
    return kind.from_text(values)

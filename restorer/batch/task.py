"""One photograph, from the bytes of its file to the bytes of the restored one.

A task neither reads nor writes files, so it runs as well on another machine.
"""

import io
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from restorer.deblur.blind.finding import Finding
from restorer.deblur.blind.region import parse_region
from restorer.deblur.blind.search import Limit, searching
from restorer.deblur.photo import fit_notes, observe, photo_notes, restoring, untouched
from restorer.deblur.recipe import Recipe
from restorer.files.access import decoding
from restorer.files.image import Image
from restorer.files.photographs import pixels_to_restore, with_restored
from restorer.files.reading import decode_page
from restorer.files.writing import encode_image, format_for
from restorer.imaging.blurs import Blur, NoBlur
from restorer.imaging.kernels import Kernel
from restorer.imaging.pixels import Pixels

# Of a task's progress. The search takes the same time at any size, so this is only a guess.
_SEARCH_SHARE = 0.3


@dataclass(frozen=True)
class Treatment:
    """What is done to every photograph. With no `blur`, each one's own is found."""

    blur: Blur | None = None
    recipe: Recipe = field(default_factory=Recipe)
    limit: Limit = field(default_factory=Limit)
    region: str | None = None
    page: int = 1
    depth: int | None = None


@dataclass(frozen=True, eq=False)
class Restored:
    """`found` describes the blur, if one was sought and found."""

    content: bytes
    kernel: Kernel
    found: str
    notes: list[str]
    warnings: list[str]
    is_unchanged: bool


@dataclass(frozen=True, eq=False)
class Task:
    """The paths only name the picture in errors, and its format."""

    source: Path
    target: Path
    content: bytes
    treatment: Treatment
    report: Callable[[float], None] | None = None

    def __call__(self, cancelled: Callable[[], bool]) -> Restored | None:
        """None if it was cancelled."""
        treatment = self.treatment
        with decoding(self.source, "picture"):
            image = decode_page(io.BytesIO(self.content), treatment.page)
        format_for(self.target, treatment.depth, image.pixels.shape)
        blur, found, warnings = treatment.blur, "", []
        if blur is None:
            if (finding := self._search(pixels_to_restore(image), cancelled)) is None:
                return None
            blur, warnings = finding.choice.blur, finding.warnings()
            found = finding.summary() if finding.has_blur else ""
        notes = [*image.notes, *blur.notes(), *photo_notes(image.pixels)]
        if (restored := self._restore(image, blur, warnings, cancelled)) is None:
            return None
        image, file = restored, io.BytesIO()  # which lets go of the blurred pixels
        notes += encode_image(file, self.target, image, treatment.depth)
        return Restored(
            file.getvalue(), blur.kernel(), found, notes, warnings, isinstance(blur, NoBlur)
        )

    def _tell(self, done: float) -> None:
        if self.report:
            self.report(done)

    def _search(self, pixels: Pixels, cancelled: Callable[[], bool]) -> Finding | None:
        treatment = self.treatment
        for glimpse in searching(
            pixels,
            limit=treatment.limit,
            region=parse_region(treatment.region, pixels.shape),
            linear_light=treatment.recipe.capture.linear_light,
        ):
            self._tell(_SEARCH_SHARE * glimpse.done)
            if cancelled():
                return None
        return glimpse.finding

    def _restore(
        self, image: Image, blur: Blur, warnings: list[str], cancelled: Callable[[], bool]
    ) -> Image | None:
        pixels, recipe = pixels_to_restore(image), self.treatment.recipe
        steps = iter([untouched(pixels)])
        if not isinstance(blur, NoBlur):
            observation = observe(pixels, blur.kernel(), recipe.capture)
            warnings += fit_notes(observation)
            steps = restoring(observation, recipe, cancelled=cancelled)
        begun = _SEARCH_SHARE * (self.treatment.blur is None)
        for step in steps:
            self._tell(begun + (1 - begun) * step.done)
            if step.done == 1:
                return with_restored(image, step.pixels(), in_place=True)
        return None

"""The search for a photo's blur: several methods propose, and the spectrum judges."""

from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from restorer.deblur.blind import shake, shapes, sketch
from restorer.deblur.blind.evidence import Evidence
from restorer.deblur.blind.finding import Finding
from restorer.deblur.blind.judging import LEAST_EVIDENCE, Proposal, agree, ranked, unchanged
from restorer.deblur.blind.sample import SMALLEST_SIDE, Sample, informative_region, take_sample
from restorer.deblur.blind.trails import light_trails
from restorer.errors import SettingError
from restorer.imaging.blurs import Blur, GivenKernel
from restorer.imaging.kernels import LARGEST_KERNEL, Kernel
from restorer.imaging.pixels import Pixels, Region
from restorer.settings import Settings, setting

_SHAKE = "Camera shake"
# The sides of the thumbnails from which traces start. Small ones see long shakes, but may err.
_FIRST_START, _SECOND_START, _MARKS_STARTS = 33, 70, (44, 26)
_DARK_MARKS, _BRIGHT_MARKS, _SOME_LIGHTS = -0.6, 3.2, 1.0  # lopsidedness
_TRAILS = 10
_MOST_NOISE = 0.15  # of the contrast


class Limit(Settings):
    """What is known of the blur beforehand."""

    size: int | None = setting(
        None,
        "Largest size",
        "The side of a square that holds the blur; auto follows the blur itself",
        minimum=3,
        maximum=LARGEST_KERNEL,
    )

    @property
    def reach(self) -> int:
        return ((self.size or LARGEST_KERNEL) - 1) // 2


@dataclass(frozen=True, eq=False)
class Glimpse:
    """The search so far. Only the last one has a finding."""

    done: float
    kernel: Kernel
    region: Region
    finding: Finding | None = None


def searching(
    pixels: Pixels,
    *,
    limit: Limit | None = None,
    region: Region | None = None,
    linear_light: bool = False,
) -> Iterator[Glimpse]:
    """Yield the kernel as it forms. To cancel, stop asking."""
    region = _examined(pixels, region)
    sample = take_sample(pixels[region], linear_light)
    if sample.side < SMALLEST_SIDE or not np.ptp(sample.values) or sample.noise > _MOST_NOISE:
        finding = Finding((unchanged("doubtful"),), region)
    else:
        search = _Search(sample, (limit or Limit()).reach, region)
        finding = yield from search.run()
    yield Glimpse(1.0, finding.choice.blur.kernel(), region, finding)


def finish(glimpses: Iterator[Glimpse]) -> Finding:
    finding = deque(glimpses, maxlen=1).pop().finding
    assert finding
    return finding


def _examined(pixels: Pixels, asked: Region | None) -> Region:
    """The most informative part of what was asked for."""
    outer = asked or (slice(0, pixels.shape[0]), slice(0, pixels.shape[1]))
    rows, columns = (
        slice(whole.start + part.start, whole.start + part.stop)
        for whole, part in zip(outer, informative_region(pixels[outer]), strict=True)
    )
    return rows, columns


def parse_region(values: object, shape: tuple[int, ...]) -> Region | None:
    """From (left, top, width, height), or the same as text with commas."""
    if values is None:
        return None
    try:
        numbers = np.array(values.split(",") if isinstance(values, str) else values, float)
        if not (np.isfinite(numbers).all() and np.array_equal(numbers, numbers.round())):
            raise ValueError
        left, top, width, height = map(int, numbers)
    except (TypeError, ValueError):
        raise SettingError(
            f"Give the region as four whole numbers, LEFT,TOP,WIDTH,HEIGHT, not {values!r}."
        ) from None
    if min(width, height) < SMALLEST_SIDE:
        raise SettingError(f"The region must be at least {SMALLEST_SIDE} px wide and high.")
    if min(left, top) < 0 or left + width > shape[1] or top + height > shape[0]:
        raise SettingError(f"The region must lie within the picture ({shape[1]}×{shape[0]} px).")
    return slice(top, top + height), slice(left, left + width)


class _Search:
    def __init__(self, sample: Sample, reach: int, region: Region) -> None:
        self._sample, self._reach, self._region = sample, reach, region
        self._proposals: list[Proposal] = []

    def run(self) -> Generator[Glimpse, None, Finding]:
        sample, reach = self._sample, self._reach
        first = shake.traced(sample, sketch.EDGES, _FIRST_START, reach)
        from_edges = yield from self._watched(first, 0, 0.48)
        self._evidence = Evidence(sample)
        self._propose(_SHAKE, _free_form(from_edges))
        yield Glimpse(0.51, from_edges, self._region)
        yield from self._fit_shapes(from_edges)

        lopsidedness = sketch.lopsidedness(sample)
        if _DARK_MARKS < lopsidedness < _BRIGHT_MARKS:
            yield from self._trace_edges_again(from_edges)
        else:
            yield from self._trace_marks()
        if lopsidedness > _SOME_LIGHTS:
            yield from self._follow_trails()
        return Finding(ranked(self._proposals, from_edges), self._region)

    def _trace_edges_again(self, first: Kernel) -> Iterator[Glimpse]:
        """From another start, to confirm the first trace or to better it."""
        for stage in shake.traced(self._sample, sketch.EDGES, _SECOND_START, self._reach):
            if stage.bears_out(first):
                self._propose(_SHAKE, _free_form(first))
                return
            yield Glimpse(0.6 + 0.3 * stage.done, stage.kernel, self._region)
        self._propose(_SHAKE, _free_form(stage.kernel))

    def _trace_marks(self) -> Iterator[Glimpse]:
        for side, progress in zip(_MARKS_STARTS, ((0.6, 0.8), (0.8, 0.9)), strict=True):
            forming = shake.traced(self._sample, sketch.MARKS, side, self._reach)
            blur = _free_form((yield from self._watched(forming, *progress)))
            is_confirmed = any(agree(other.blur, blur) for other in self._proposals)
            self._propose(_SHAKE, blur, despite_sharp_edges=True)
            if is_confirmed:
                return

    def _fit_shapes(self, from_edges: Kernel) -> Iterator[Glimpse]:
        evidence, longest = self._evidence, min(2 * self._reach, self._sample.side // 2)
        dips = shapes.cepstrum(evidence, longest)
        self._propose("Straight motion", shapes.fit_motion(evidence, dips, longest))
        yield Glimpse(0.55, from_edges, self._region)
        self._propose("Defocus", shapes.fit_disk(evidence, dips, longest))
        yield Glimpse(0.59, from_edges, self._region)
        self._propose("Soft focus", shapes.nearest_gaussian(from_edges)[0])

    def _follow_trails(self) -> Iterator[Glimpse]:
        best, most = None, LEAST_EVIDENCE
        for trail in light_trails(self._sample, self._reach, _TRAILS):
            if (evidence := self._evidence.of(trail)) > most:
                best, most = trail, evidence
            if best is not None:
                yield Glimpse(0.9, best, self._region)
        if best is not None:
            forming = shake.sketched(self._sample, sketch.EDGES, best, self._reach)
            for kernel in (best, (yield from self._watched(forming, 0.92, 0.99))):
                self._propose("Light trail", _free_form(kernel), despite_sharp_edges=True)

    def _propose(self, title: str, blur: Blur, despite_sharp_edges: bool = False) -> None:
        kernel = blur.kernel()
        if max(kernel.shape) <= min(2 * self._reach + 1, self._sample.side * 2 // 3):
            evidence = self._evidence.of(kernel)
            self._proposals.append(Proposal(title, blur, evidence, despite_sharp_edges))

    def _watched(
        self, forming: Iterator[shake.Stage], start: float, end: float
    ) -> Generator[Glimpse, None, Kernel]:
        for done, kernel, _ in forming:
            yield Glimpse(start + (end - start) * done, kernel, self._region)
        return kernel


def _free_form(kernel: Kernel) -> Blur:
    return GivenKernel(prepared=(kernel, []))

"""The search for a photo's blur: several methods propose, and the spectrum judges."""

from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from restorer.deblur.blind import shake, shapes, sketch
from restorer.deblur.blind.evidence import Evidence
from restorer.deblur.blind.finding import (
    NOTHING_FOUND,
    TOO_SMALL,
    Finding,
    nothing_within,
    unchanged,
)
from restorer.deblur.blind.judging import LEAST_EVIDENCE, Proposal, Source, agree, ranked
from restorer.deblur.blind.region import examined_region
from restorer.deblur.blind.sample import SMALLEST_SIDE, Sample, take_sample
from restorer.deblur.blind.trails import light_trails
from restorer.imaging.blurs import Blur, GivenKernel
from restorer.imaging.kernels import LARGEST_KERNEL, Kernel
from restorer.imaging.pixels import Pixels, Region
from restorer.settings import Settings, setting

_SHAKE = "Camera shake"
# A trace's model, and the side of the thumbnail from which it starts. They err in different ways.
_Attempts = tuple[tuple[sketch.Edges, int], ...]
_FIRST = sketch.EDGES, 33
_FOR_SCENES: _Attempts = (sketch.WARY_EDGES, 45), (sketch.BROAD_EDGES, 45)
_FOR_MARKS: _Attempts = (sketch.MARKS, 44), (sketch.MARKS, 26)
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
    limit, region = limit or Limit(), examined_region(pixels, region)
    part = pixels[region]
    sample = take_sample(part, linear_light) if min(part.shape[:2]) >= SMALLEST_SIDE else None
    if sample is None:
        finding = Finding((unchanged(TOO_SMALL),), region)
    elif not np.ptp(sample.values) or sample.noise > _MOST_NOISE:
        finding = Finding((unchanged(NOTHING_FOUND),), region)
    else:
        finding = yield from _Search(sample, limit, region).run()
    yield Glimpse(1.0, finding.choice.blur.kernel(), region, finding)


def finish(glimpses: Iterator[Glimpse]) -> Finding:
    finding = deque(glimpses, maxlen=1).pop().finding
    assert finding
    return finding


class _Search:
    def __init__(self, sample: Sample, limit: Limit, region: Region) -> None:
        self._sample, self._reach, self._region = sample, limit.reach, region
        self._failure = NOTHING_FOUND if limit.size is None else nothing_within(limit.size)
        self._proposals: list[Proposal] = []

    def run(self) -> Generator[Glimpse, None, Finding]:
        sample, reach = self._sample, self._reach
        first = shake.traced(sample, *_FIRST, reach)
        from_edges = yield from self._watched(first, 0, 0.48)
        self._evidence = Evidence(sample)
        self._propose(_SHAKE, _free_form(from_edges))
        yield Glimpse(0.51, from_edges, self._region)
        yield from self._fit_shapes(from_edges)

        lopsidedness = sketch.lopsidedness(sample)
        has_marks = not _DARK_MARKS < lopsidedness < _BRIGHT_MARKS
        yield from self._trace_again(from_edges, _FOR_MARKS if has_marks else _FOR_SCENES)
        if lopsidedness > _SOME_LIGHTS:
            yield from self._follow_trails()
        candidates = ranked(self._proposals, from_edges, sample.crispness(), self._failure)
        return Finding(candidates, self._region)

    def _trace_again(self, first: Kernel, attempts: _Attempts) -> Iterator[Glimpse]:
        """In other ways, until two traces agree."""
        for (model, side), (start, end) in zip(attempts, ((0.6, 0.8), (0.8, 0.9)), strict=True):
            is_marks = isinstance(model, sketch.Marks)
            for stage in shake.traced(self._sample, model, side, self._reach):
                if not is_marks and stage.bears_out(first):
                    self._propose(_SHAKE, _free_form(first))
                    return
                yield Glimpse(start + (end - start) * stage.done, stage.kernel, self._region)
            blur = _free_form(stage.kernel)
            is_confirmed = any(agree(other.blur, blur) for other in self._proposals)
            self._propose(_SHAKE, blur, "marks" if is_marks else "scene")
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
                self._propose("Light trail", _free_form(kernel), "trail")

    def _propose(self, title: str, blur: Blur, source: Source = "scene") -> None:
        kernel = blur.kernel()
        if max(kernel.shape) <= min(2 * self._reach + 1, self._sample.side * 2 // 3):
            evidence = self._evidence.of(kernel)
            self._proposals.append(Proposal(title, blur, evidence, source))

    def _watched(
        self, forming: Iterator[shake.Stage], start: float, end: float
    ) -> Generator[Glimpse, None, Kernel]:
        for done, kernel, _ in forming:
            yield Glimpse(start + (end - start) * done, kernel, self._region)
        return kernel


def _free_form(kernel: Kernel) -> Blur:
    return GivenKernel(prepared=(kernel, []))

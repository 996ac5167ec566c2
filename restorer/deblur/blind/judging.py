"""Choosing among the candidates, and saying how far each can be trusted."""

from dataclasses import dataclass
from typing import Literal

import scipy

from restorer.deblur.blind.finding import (
    ADVICE,
    LOOKS_SHARP,
    NOT_CHOSEN,
    Candidate,
    Trust,
    unchanged,
)
from restorer.deblur.blind.shapes import nearest_gaussian
from restorer.imaging.blurs import Blur, Gaussian, GivenKernel
from restorer.imaging.kernels import Kernel, likeness

Source = Literal["scene", "marks", "trail"]

LEAST_EVIDENCE, STRONG_EVIDENCE = 0.018, 0.05
# A free-form kernel can also explain a part of the scene's own spectrum, which a formula cannot.
_FREE_FORM_SHARE = 0.75
_AGREEING, _ROUND = 0.92, 0.85  # correlations between kernels
_LEAST_SIGMA = 0.6  # px
# The share of a kernel in the 3×3 px around its peak: in a sharp photo's, and in a slight blur's.
_SHARP_CORE, _SLIGHT_CORE = 0.62, 0.5
# No blur longer than this many px leaves steps so high, or edges so nearly one pixel wide.
_SHORT_BLUR, _HIGH_STEP, _WHOLE_EDGE = 9, 0.38, 0.8


@dataclass(frozen=True, eq=False)
class Proposal:
    """A blur as one method found it."""

    title: str
    blur: Blur
    evidence: float
    source: Source

    @property
    def merit(self) -> float:
        return self.evidence * (_FREE_FORM_SHARE if isinstance(self.blur, GivenKernel) else 1)


def ranked(
    proposals: list[Proposal], from_edges: Kernel, crispness: tuple[float, float], failure: str
) -> tuple[Candidate, ...]:
    """The choice first, then the rest by merit. No blur is chosen if all others are doubtful."""
    edges = _Edges(
        are_sharp=_is_point(from_edges) or crispness[1] >= _WHOLE_EDGE,
        are_nearly_sharp=_core(from_edges) >= _SLIGHT_CORE,
        are_round=nearest_gaussian(from_edges)[1] >= _ROUND,
        are_crisp=crispness[0] >= _HIGH_STEP or crispness[1] >= _WHOLE_EDGE,
    )
    credible = [proposal for proposal in proposals if edges.allow(proposal)]
    candidates: list[Candidate] = []
    for proposal in sorted(proposals, key=lambda p: (p not in credible, -p.merit)):
        blur = proposal.blur
        shapes = (each.blur for each in candidates if isinstance(each.blur, GivenKernel))
        if isinstance(blur, GivenKernel) and any(agree(shape, blur) for shape in shapes):
            continue
        trust = _trust(proposal, credible) if proposal in credible else "doubtful"
        candidates.append(Candidate(proposal.title, blur, proposal.evidence, trust, ADVICE[trust]))
    sound = [candidate for candidate in candidates if candidate.trust != "doubtful"]
    doubtful = [each for each in candidates if each.trust == "doubtful" and each.evidence > 0]
    reason = NOT_CHOSEN if sound else LOOKS_SHARP if edges.are_sharp or edges.are_crisp else failure
    return (*sound, unchanged(reason), *doubtful)


@dataclass(frozen=True)
class _Edges:
    """What the photo's edges say. The spectrum alone takes any regular pattern for a blur."""

    are_sharp: bool
    are_nearly_sharp: bool
    are_round: bool
    are_crisp: bool

    def allow(self, proposal: Proposal) -> bool:
        kernel, evidence = proposal.blur.kernel(), proposal.evidence
        if evidence < LEAST_EVIDENCE or _is_point(kernel):
            return False
        # Print and the trails of lamps can look sharp to a sketch of edges when they are not.
        if self.are_sharp and (proposal.source == "scene" or evidence < STRONG_EVIDENCE):
            return False
        if self.are_crisp and proposal.source != "trail" and max(kernel.shape) > _SHORT_BLUR:
            return False
        is_slight = _core(kernel) >= _SLIGHT_CORE
        if self.are_nearly_sharp and proposal.source == "scene" and not is_slight:
            return evidence >= 2 * STRONG_EVIDENCE
        is_flimsy = is_slight and evidence < 2 * LEAST_EVIDENCE
        return self.are_round or not (is_flimsy or isinstance(proposal.blur, Gaussian))


def _trust(proposal: Proposal, rivals: list[Proposal]) -> Trust:
    best = max(rivals, key=lambda rival: rival.merit)
    if proposal.merit < best.merit / 2:
        return "doubtful"
    if proposal.evidence < STRONG_EVIDENCE or proposal.merit < 0.75 * best.merit:
        return "likely"
    # A formula has had no freedom to come by strong evidence falsely.
    if proposal is best and not isinstance(proposal.blur, GivenKernel):
        return "reliable"
    witnesses = (rival for rival in rivals if rival is not proposal and rival.source != "trail")
    return "reliable" if any(agree(each.blur, proposal.blur) for each in witnesses) else "likely"


def _is_point(kernel: Kernel) -> bool:
    gaussian, correlation = nearest_gaussian(kernel)
    return gaussian.sigma < _LEAST_SIGMA and correlation >= _ROUND and _core(kernel) >= _SHARP_CORE


def _core(kernel: Kernel) -> float:
    return 9 * float(scipy.ndimage.uniform_filter(kernel, 3, mode="constant").max())


def agree(first: Blur, second: Blur) -> bool:
    return likeness(first.kernel(), second.kernel()) >= _AGREEING

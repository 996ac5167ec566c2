"""Choosing among the candidates, and saying how far each can be trusted."""

from dataclasses import dataclass

import scipy

from restorer.deblur.blind.finding import Candidate, Trust
from restorer.deblur.blind.shapes import nearest_gaussian
from restorer.imaging.blurs import Blur, Gaussian, GivenKernel, NoBlur
from restorer.imaging.kernels import Kernel, likeness

LEAST_EVIDENCE, STRONG_EVIDENCE = 0.018, 0.05
# A free-form kernel can also explain a part of the scene's own spectrum, which a formula cannot.
_FREE_FORM_SHARE = 0.78
_AGREEING, _ROUND = 0.92, 0.85  # correlations between kernels
_LEAST_SIGMA = 0.6  # px
# The share of a kernel in the 3×3 px around its peak: in a sharp photo's, and in a slight blur's.
_SHARP_CORE, _SLIGHT_CORE = 0.62, 0.5


@dataclass(frozen=True, eq=False)
class Proposal:
    """A blur as one method found it."""

    title: str
    blur: Blur
    evidence: float
    #: Print and the trails of lamps can look sharp to a sketch of edges even when they are not.
    despite_sharp_edges: bool = False

    @property
    def merit(self) -> float:
        return self.evidence * (_FREE_FORM_SHARE if isinstance(self.blur, GivenKernel) else 1)


def ranked(proposals: list[Proposal], from_edges: Kernel) -> tuple[Candidate, ...]:
    """The choice first, then the rest by merit. No blur is chosen if all others are doubtful."""
    is_sharp, is_round = _is_point(from_edges), nearest_gaussian(from_edges)[1] >= _ROUND
    candidates: list[Candidate] = []
    for proposal in sorted(proposals, key=lambda proposal: -proposal.merit):
        if isinstance(proposal.blur, GivenKernel) and any(
            isinstance(c.blur, GivenKernel) and agree(c.blur, proposal.blur) for c in candidates
        ):
            continue
        trust = _trust(proposal, proposals, is_sharp, is_round)
        candidates.append(Candidate(proposal.title, proposal.blur, proposal.evidence, trust))
    sound = [candidate for candidate in candidates if candidate.trust != "doubtful"]
    doubtful = [c for c in candidates if c.trust == "doubtful" and c.evidence > 0]
    return (*sound, unchanged("reliable" if is_sharp and not sound else "doubtful"), *doubtful)


def unchanged(trust: Trust) -> Candidate:
    return Candidate("Leave unchanged", NoBlur(), 0.0, trust)


def _trust(proposal: Proposal, rivals: list[Proposal], is_sharp: bool, is_round: bool) -> Trust:
    blur = proposal.blur
    if proposal.evidence < LEAST_EVIDENCE or _is_point(blur.kernel()):
        return "doubtful"
    if is_sharp and not (proposal.despite_sharp_edges and proposal.evidence >= STRONG_EVIDENCE):
        return "doubtful"
    # A regular texture passes easily for a slight blur of an odd shape.
    is_flimsy = _core(blur.kernel()) >= _SLIGHT_CORE and proposal.evidence < 2 * LEAST_EVIDENCE
    if (isinstance(blur, Gaussian) or is_flimsy) and not is_round:
        return "doubtful"
    is_confirmed = any(rival is not proposal and agree(rival.blur, blur) for rival in rivals)
    best = max(rivals, key=lambda rival: rival.merit)
    if proposal.merit < best.merit / 2 and not is_sharp:
        return "doubtful"
    # A formula with strong evidence has had no freedom to come by it falsely.
    needs_witness = isinstance(blur, GivenKernel) or proposal is not best
    is_strong = proposal.evidence >= STRONG_EVIDENCE and proposal.merit >= 0.75 * best.merit
    return "reliable" if is_strong and (is_confirmed or not needs_witness) else "likely"


def _is_point(kernel: Kernel) -> bool:
    gaussian, correlation = nearest_gaussian(kernel)
    return gaussian.sigma < _LEAST_SIGMA and correlation >= _ROUND and _core(kernel) >= _SHARP_CORE


def _core(kernel: Kernel) -> float:
    return 9 * float(scipy.ndimage.uniform_filter(kernel, 3, mode="constant").max())


def agree(first: Blur, second: Blur) -> bool:
    return likeness(first.kernel(), second.kernel()) >= _AGREEING

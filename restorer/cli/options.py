"""Options and messages that several commands share."""

import argparse
import sys
from collections.abc import Iterable

from restorer.experiments.presets import DEFAULT_PRESET, PRESETS
from restorer.files.blur_spec import BLUR_USAGE
from restorer.files.samples import SAMPLES

IMAGE_HELP = f"a file, or sample:NAME with one of {', '.join(SAMPLES)}"


def add_degradation(parser: argparse.ArgumentParser) -> None:
    """--preset, --blur, --noise and --seed."""
    default = PRESETS[DEFAULT_PRESET].degradation
    group = parser.add_argument_group("degradation (the defaults are the preset's)")
    group.add_argument(
        "--preset",
        default=DEFAULT_PRESET,
        metavar="NAME",
        help=f"{', '.join(PRESETS)} (default: {DEFAULT_PRESET})",
    )
    group.add_argument("--blur", metavar="SPEC", help=f"{BLUR_USAGE} (default: {default.blur})")
    group.add_argument(
        "--noise",
        metavar="SIGMA",
        help=f"standard deviation, where white is 1 (default: {default.noise.noise})",
    )
    group.add_argument("--seed", metavar="N", help=f"of the noise (default: {default.noise.seed})")


def add_files(parser: argparse.ArgumentParser) -> None:
    """--page and --overwrite."""
    parser.add_argument(
        "--page", type=int, default=1, metavar="N", help="the page of a multi-page file, from 1"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace files that exist")


def add_depth(parser: argparse.ArgumentParser) -> None:
    """--depth."""
    parser.add_argument(
        "--depth",
        type=int,
        choices=(8, 16, 32),
        help="bits per value, 32 being float (default: the input's, if the format has it)",
    )


def tell(kind: str, sentences: Iterable[str]) -> None:
    """Print notes or warnings where they do not mix with results."""
    for sentence in sentences:
        print(f"{kind}: {sentence}", file=sys.stderr)

"""`restorer restore`."""

import argparse
import os
from pathlib import Path

from restorer.cli import options
from restorer.cli.progress import progress_bar
from restorer.deblur.blind.region import parse_region
from restorer.deblur.blind.search import Limit, searching
from restorer.deblur.photo import (
    Capture,
    Strength,
    build_recipe,
    fit_notes,
    observe,
    photo_notes,
    restoring,
    untouched,
)
from restorer.errors import SettingError
from restorer.files.access import require_suffix, require_writable
from restorer.files.blur_spec import BLUR_USAGE, is_auto, parse_blur
from restorer.files.kernel_files import KERNEL_FORMATS, save_kernel
from restorer.files.photographs import pixels_to_restore, with_restored
from restorer.files.reading import read_image
from restorer.files.writing import format_for, save_image
from restorer.imaging.blurs import Blur, NoBlur
from restorer.imaging.pixels import Pixels
from restorer.imaging.priors import PRIORS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", metavar="PATH", help="the blurred picture")
    options.add_output(parser)
    options.add_files(parser)
    add = parser.add_argument_group("the blur").add_argument
    add("--blur", default="auto", metavar="SPEC", help=f"auto (default), {BLUR_USAGE}")
    add("--region", metavar="LEFT,TOP,WIDTH,HEIGHT", help="find the blur in this part, in pixels")
    add("--kernel-size", metavar="N", help="find a blur of at most this many pixels a side")
    add("--save-kernel", type=Path, metavar="FILE", help=f"save it: {' '.join(KERNEL_FORMATS)}")
    described = {
        name: f.description for name, f in (Strength.model_fields | Capture.model_fields).items()
    }
    add = parser.add_argument_group("adjustments").add_argument
    add("--strength", default="1", metavar="S", help=described["strength"])
    add("--prior", default="patch", metavar="NAME", help=f"{', '.join(PRIORS)} (default: patch)")
    add(
        "--noise-model",
        default="gaussian",
        metavar="gaussian|poisson",
        help=described["noise_model"],
    )
    add("--linear-light", action="store_true", help=described["linear_light"])


def execute(arguments: argparse.Namespace) -> None:
    recipe = build_recipe(
        arguments.strength, arguments.prior, arguments.noise_model, arguments.linear_light
    )
    limit = Limit(size=arguments.kernel_size)
    given = None if is_auto(arguments.blur) else parse_blur(arguments.blur)
    if given and (arguments.region is not None or limit.size):
        raise SettingError("--region and --kernel-size help to find the blur; leave out --blur.")
    _check_outputs(arguments)
    image = read_image(arguments.image, page=arguments.page)
    format_for(arguments.output, arguments.depth, image.pixels.shape)
    pixels = pixels_to_restore(image)
    blur = given or _found_blur(pixels, limit, arguments.region, recipe.capture)
    progress, doubts = untouched(pixels), []
    if not isinstance(blur, NoBlur):
        observation = observe(pixels, blur.kernel(), recipe.capture)
        doubts = fit_notes(observation)
        with progress_bar("Restoring") as show:
            for progress in restoring(observation, recipe):
                show(progress.done)
    lost = save_image(arguments.output, with_restored(image, progress.pixels()), arguments.depth)
    if arguments.save_kernel:
        save_kernel(arguments.save_kernel, blur.kernel())
    options.tell("Note", [*image.notes, *blur.notes(), *photo_notes(image.pixels), *lost])
    options.tell("Warning", doubts)


def _check_outputs(arguments: argparse.Namespace) -> None:
    format_for(arguments.output, arguments.depth)
    if path := arguments.save_kernel:
        require_suffix(path, KERNEL_FORMATS)
        if os.path.realpath(path) in map(os.path.realpath, (arguments.output, arguments.image)):
            raise SettingError(
                f"The kernel would replace the picture {path}; give it its own name."
            )
        require_writable(path, overwrite=arguments.overwrite)
    require_writable(arguments.output, overwrite=arguments.overwrite)


def _found_blur(pixels: Pixels, limit: Limit, region: str | None, capture: Capture) -> Blur:
    part = parse_region(region, pixels.shape)
    with progress_bar("Finding the blur") as show:
        for glimpse in searching(
            pixels, limit=limit, region=part, linear_light=capture.linear_light
        ):
            show(glimpse.done)
    finding = glimpse.finding
    assert finding
    if finding.has_blur:
        print(finding.summary())
    options.tell("Warning", finding.warnings())
    return finding.choice.blur

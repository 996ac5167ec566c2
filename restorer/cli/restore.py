"""`restorer restore`."""

import argparse

from restorer.cli import options
from restorer.cli.progress import progress_bar
from restorer.deblur.photo import (
    Capture,
    Strength,
    build_recipe,
    fit_notes,
    observe,
    photo_notes,
    restoring,
)
from restorer.files.access import require_writable
from restorer.files.blur_spec import BLUR_USAGE, parse_blur
from restorer.files.photographs import pixels_to_restore, with_restored
from restorer.files.reading import read_image
from restorer.files.writing import format_for, save_image
from restorer.imaging.priors import PRIORS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", metavar="PATH", help="the blurred picture")
    parser.add_argument("--blur", default="auto", metavar="SPEC", help=f"needed: {BLUR_USAGE}")
    options.add_output(parser)
    options.add_files(parser)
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
    blur = parse_blur(arguments.blur)
    format_for(arguments.output, arguments.depth)
    require_writable(arguments.output, overwrite=arguments.overwrite)
    image = read_image(arguments.image, page=arguments.page)
    format_for(arguments.output, arguments.depth, image.pixels.shape)
    observation = observe(pixels_to_restore(image), blur.kernel(), recipe.capture)
    with progress_bar("Restoring") as show:
        for progress in restoring(observation, recipe):
            show(progress.done)
        lost = save_image(
            arguments.output, with_restored(image, progress.pixels()), arguments.depth
        )
    options.tell("Note", [*image.notes, *blur.notes(), *photo_notes(image.pixels), *lost])
    options.tell("Warning", fit_notes(observation))

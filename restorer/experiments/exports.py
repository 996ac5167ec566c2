"""Saving the histories and the pictures of a comparison."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from restorer.experiments.experiment import Variant
from restorer.experiments.pictures import Degraded, Original
from restorer.experiments.results import Run
from restorer.experiments.table_formats import csv_bytes, csv_number, csv_text
from restorer.files.access import make_folder, replacing, require_suffix
from restorer.files.image import FLOAT_DEPTH
from restorer.files.writing import save_image
from restorer.imaging.metrics import METRICS

HISTORY_SUFFIXES = (".csv",)


def save_history(path: Path, runs: Sequence[Run]) -> None:
    """One row for each run and iteration, iteration 0 being the degraded picture."""
    save_rows(path, _history_rows(runs))


def save_rows(path: Path, rows: Iterable[Sequence[object]]) -> None:
    """Write a history of any kind."""
    require_suffix(path, HISTORY_SUFFIXES)
    with replacing(path) as file:
        file.write(csv_bytes(rows))


def _history_rows(runs: Sequence[Run]) -> Iterator[list[object]]:
    yield ["image", "method", "momentum", *runs[0].history, "range", "ssim_crop", "stop_reason"]
    for run in runs:
        image = csv_text(run.image)
        scope = csv_number(run._original.white), METRICS["ssim"].crop
        for n, values in enumerate(zip(*run.history.values(), strict=True)):
            reason = run.stop_reason if n == run.iterations else None
            yield [image, run.method, run.momentum, *map(csv_number, values), *scope, reason]


def picture_path(folder: Path, original: Original, variant: Variant | None) -> Path:
    """Where a variant's result goes, or with None the degraded picture."""
    role = f"{variant.method.name}_{variant.momentum.name}" if variant else "degraded"
    suffix = ".tif" if original.image.depth == FLOAT_DEPTH else ".png"
    return folder / f"{original.name}_{role}{suffix}"


def picture_paths(
    folder: Path, originals: Sequence[Original], variants: Sequence[Variant]
) -> list[Path]:
    """Every file that `save_pictures` will write."""
    return [
        picture_path(folder, each, variant) for each in originals for variant in (None, *variants)
    ]


def save_pictures(folder: Path, degraded: Sequence[Degraded], runs: Sequence[Run]) -> list[str]:
    """Write each picture with its original's depth and metadata; return what was lost."""
    make_folder(folder)
    pictures = [
        *((picture._source, None, picture.pixels) for picture in degraded),
        *((run._original, run._variant, run.pixels) for run in runs),
    ]
    notes = []
    for original, variant, pixels in pictures:
        image = replace(original.image, pixels=pixels)
        notes += save_image(picture_path(folder, original, variant), image)
    return list(dict.fromkeys(notes))

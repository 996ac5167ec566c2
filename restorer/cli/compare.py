"""`restorer compare`."""

import argparse
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from restorer.cli import options, results
from restorer.cli.progress import progress_bar
from restorer.errors import RestorerError, SettingError
from restorer.experiments import exports
from restorer.experiments.comparison import Comparison, divergence, estimates, progress
from restorer.experiments.experiment import Experiment, StartingPoints
from restorer.experiments.methods import methods, plugin_faults
from restorer.experiments.pictures import Original, degrade_original, input_notes, load_originals
from restorer.experiments.presets import build_experiment
from restorer.experiments.race import race
from restorer.experiments.results import status
from restorer.experiments.table_formats import as_text
from restorer.files.access import make_folder
from restorer.imaging.metrics import METRICS
from restorer.imaging.priors import PRIORS
from restorer.settings import Settings, look_up
from restorer.solvers.momentum import MOMENTA


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("images", nargs="+", metavar="IMAGE", help=options.IMAGE_HELP)
    options.add_files(parser)
    options.add_degradation(parser)

    add = parser.add_argument_group("solving (the defaults are the preset's)").add_argument
    add("--method", metavar="NAME[,NAME]", help=", ".join(methods()))
    add("--momentum", metavar="NAME[,NAME]", help=f"{', '.join(MOMENTA)} (default: all)")
    add("--prior", metavar="NAME", help=", ".join(PRIORS))
    add("--iterations", metavar="N", help="the most iterations to run")
    add("--tolerance", metavar="T", help="stop at a relative step below this")
    add("--estimate-kernel", action="store_true", help="find the kernel in the degraded picture")
    add(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter from below, for every method that has it; METHOD.NAME sets it for one",
    )

    group = parser.add_argument_group("results")
    add = group.add_argument
    add("--metric", default="snr", metavar="NAME", help=f"{', '.join(METRICS)} (default: snr)")
    results.add_exports(group)
    add("--pictures", type=Path, metavar="FOLDER", help="save the degraded and restored pictures")
    parser.epilog = "\n".join(_parameter_help())


def _parameter_help() -> Iterator[str]:
    groups: dict[str, type[Settings]] = {**methods(), **PRIORS, "the start": StartingPoints}
    for owner, settings in groups.items():
        if settings.model_fields:
            yield f"parameters of {owner}:"
        for name, field in settings.model_fields.items():
            yield f"  {name}={'auto' if field.default is None else field.default}"
            if field.description:
                yield f"      {field.title or name}: {field.description}"


def execute(arguments: argparse.Namespace) -> None:
    experiment = _experiment(arguments)
    look_up(METRICS, arguments.metric, "metric")
    originals = load_originals(arguments.images, arguments.page)
    pictures = [degrade_original(original, experiment.degradation) for original in originals]
    _check_outputs(arguments, originals, experiment)
    options.tell("Note", input_notes(originals, experiment.degradation))
    options.tell("Warning", [*plugin_faults(), *experiment.breaches()])

    with _interruption() as interrupted, progress_bar("Comparing") as show:
        for comparison in race(pictures, experiment, interrupted):
            show(progress(comparison))
    if interrupted():
        _print(comparison, arguments.metric)
        raise KeyboardInterrupt
    try:
        _save(comparison, arguments)
    finally:  # a full disk must not cost the figures too
        _print(comparison, arguments.metric)
    if sentence := divergence(comparison):
        raise RestorerError(sentence)


def _experiment(arguments: argparse.Namespace) -> Experiment:
    parameters = {}
    for assignment in arguments.set:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise SettingError(f"Write --set as NAME=VALUE, not {assignment!r}.")
        owner, dot, field = name.strip().rpartition(".")
        parameters[owner + dot + field.replace("-", "_")] = value.strip()
    names = ("iterations", "tolerance", "method", "momentum", "prior", "estimate_kernel")
    changes = {name: getattr(arguments, name) for name in names} | options.degradation_changes(
        arguments
    )
    return build_experiment(arguments.preset, parameters=parameters, **changes)


def _check_outputs(
    arguments: argparse.Namespace, originals: list[Original], experiment: Experiment
) -> None:
    paths = list(results.exports(arguments).values())
    if arguments.pictures:
        make_folder(arguments.pictures)
        paths += exports.picture_paths(arguments.pictures, originals, experiment.variants)
    results.require_free(paths, overwrite=arguments.overwrite)


@contextmanager
def _interruption() -> Iterator[Callable[[], bool]]:
    """Let Ctrl-C end the race in good order, so that the figures so far can be printed."""
    pressed = threading.Event()

    def on_interrupt(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, previous)  # a second one does not wait

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield pressed.is_set
    finally:
        signal.signal(signal.SIGINT, previous)


def _save(comparison: Comparison, arguments: argparse.Namespace) -> None:
    if arguments.table:
        comparison.save_table(arguments.table, arguments.metric)
    if arguments.history:
        comparison.save_history(arguments.history)
    if arguments.plot:
        comparison.save_plot(arguments.plot, arguments.metric)
    if arguments.pictures:
        lost = exports.save_pictures(arguments.pictures, comparison.degraded, comparison.runs)
        options.tell("Note", lost)


def _print(comparison: Comparison, metric: str) -> None:
    print(as_text(comparison._table(metric).grid(), results.width()), end="\n\n")
    for run in comparison.runs:
        print(f"{run.image}, {run.label}: {status(run)}, {run.history['seconds'][-1]:.2f} s")
    for sentence in estimates(comparison):
        print(sentence)

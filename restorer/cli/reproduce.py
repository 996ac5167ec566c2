"""`restorer reproduce`."""

import argparse

from restorer.cli import results
from restorer.cli.progress import progress_bar
from restorer.errors import SettingError
from restorer.experiments.papers import EXAMPLES, compute
from restorer.experiments.papers.reproduction import report
from restorer.experiments.saving import saver
from restorer.settings import look_up


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="an example; without, list them")
    results.add_exports(parser, ["table", "history", "plot"])
    parser.epilog = f"examples:\n{_listing('  ')}"


def _listing(indent: str = "") -> str:
    width = max(map(len, EXAMPLES))
    return "\n".join(
        f"{indent}{each.name:{width}}  {each.title} ({each.source})" for each in EXAMPLES.values()
    )


def execute(arguments: argparse.Namespace) -> None:
    exports = results.exports(arguments)
    if arguments.name is None:
        if exports:
            raise SettingError("Name the example to export; 'restorer reproduce' lists them.")
        print(_listing())
        return
    look_up(EXAMPLES, arguments.name, "example")
    results.require_free(exports.values(), overwrite=arguments.overwrite)
    with progress_bar("Computing"):
        reproduction = compute(arguments.name)
    try:
        for kind, path in exports.items():
            saver(reproduction, kind)(path)
    finally:  # a full disk must not cost the figures too
        print(report(reproduction, results.width()))

"""Which files a batch takes, and the file that each becomes."""

import os
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from restorer.errors import RestorerError, SettingError
from restorer.files.reading import PICTURE_SUFFIXES, file_behind
from restorer.files.writing import FORMATS

_FALLBACK = ".png"


@dataclass(frozen=True)
class Input:
    """`name` is its path within the folder that it was found in, or else its file's name."""

    path: Path
    name: Path


@dataclass(frozen=True)
class Item:
    source: Path
    target: Path


def gather(sources: Iterable[str], *, recursive: bool, avoid: Path | None = None) -> list[Input]:
    """Files as they are, and the pictures in folders. Each file comes once, in a fixed order."""
    found: dict[str, Input] = {}
    for source in sources:
        path = file_behind(source)
        own = _listed(path, recursive, avoid) if path.is_dir() else [Input(path, Path(path.name))]
        for each in own:
            found.setdefault(os.path.realpath(each.path), each)
    return list(found.values())


def _listed(folder: Path, recursive: bool, avoid: Path | None) -> list[Input]:
    def refuse(error: OSError) -> None:
        raise RestorerError(f"Cannot read {error.filename}: {(error.strerror or '').lower()}.")

    paths = []
    for place, folders, names in os.walk(folder, onerror=refuse):
        paths += [Path(place, name) for name in names if not name.startswith(".")]
        folders[:] = [
            name
            for name in folders
            if recursive and not name.startswith(".") and not _is_same(Path(place, name), avoid)
        ]
    pictures = sorted(path for path in paths if path.suffix.lower() in PICTURE_SUFFIXES)
    return [Input(path, path.relative_to(folder)) for path in pictures]


def _is_same(path: Path, other: Path | None) -> bool:
    return other is not None and os.path.realpath(path) == os.path.realpath(other)


def assign(inputs: Sequence[Input], folder: Path, suffix: str | None) -> list[Item]:
    """An output keeps its input's name and, unless a `suffix` is asked for, its format.

    Where names would meet, all of those get more of their input's: its ending, then its folder.
    """
    choices = [_names(each, suffix) for each in inputs]
    levels = [0] * len(inputs)
    while True:
        names = [
            _nth(own, level, place)
            for place, (own, level) in enumerate(zip(choices, levels, strict=True))
        ]
        counts = Counter(map(_key, names))
        if len(counts) == len(names):
            break
        levels = [
            level + (counts[_key(name)] > 1) for name, level in zip(names, levels, strict=True)
        ]
    items = [Item(each.path, folder / name) for each, name in zip(inputs, names, strict=True)]
    originals = {os.path.realpath(each.path) for each in inputs}
    for item in items:
        if os.path.realpath(item.target) in originals:
            raise SettingError(f"The result would replace {item.target}; choose another folder.")
    return items


def _names(source: Input, suffix: str | None) -> list[Path]:
    name, is_writable = source.name, source.name.suffix.lower() in FORMATS
    suffix = suffix or (name.suffix if is_writable else _FALLBACK)
    plain = name.with_name(name.stem + suffix)
    full = plain if name.suffix == suffix else name.with_name(name.name + suffix)
    parent = Path(os.path.abspath(source.path)).parents[len(name.parts) - 1].name  # noqa: PTH100
    return [plain, full, full.with_name(f"{parent}_{full.name}")]


def _nth(names: Sequence[Path], level: int, place: int) -> Path:
    if level < len(names):
        return names[level]
    last = names[-1]
    return last.with_stem(last.stem + f"_{place + 1}" * (level - len(names) + 1))


def _key(name: Path) -> str:
    """Some file systems ignore case, and how accents are composed."""
    return unicodedata.normalize("NFC", str(name)).casefold()

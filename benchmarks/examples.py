"""The verdict and the time of each of the papers' examples."""

import time

from timing import Machine

import restorer
from restorer.experiments.papers import EXAMPLES


def main() -> None:
    machine = Machine()
    for name in EXAMPLES:
        began = time.perf_counter()
        verdict = restorer.reproduce(name).verdict
        print(f"{name:28}{verdict:9}{time.perf_counter() - began:6.1f} s")
    print(machine)


if __name__ == "__main__":
    main()

"""The CPU time of the opening scene's exports, against its PNG's."""

import time
from statistics import median

from threadpoolctl import threadpool_limits

from benchmarks import heading, line
from kronbeam.app.exports import Export, export_scene
from kronbeam.app.presets import OPENING_SCENE

EXPORTS = {
    "png": "PNG of the comparison",
    "html": "HTML of the comparison",
    "gif": "GIF, 40 frames",
}


def seconds(kind: str) -> float:
    start = time.process_time()
    export_scene(OPENING_SCENE, Export(kind))
    return time.process_time() - start


def main() -> None:
    heading("Exports: CPU time, the median of three after one that loads the libraries")
    threadpool_limits(1)
    times = {kind: median([seconds(kind) for _ in range(4)][1:]) for kind in EXPORTS}
    for kind, label in EXPORTS.items():
        line(label, f"{times[kind]:.2f} s, {times[kind] / times['png']:.1f} times the PNG's")


if __name__ == "__main__":
    main()

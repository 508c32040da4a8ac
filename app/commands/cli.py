"""The `kronbeam` command. Each subcommand imports its libraries only when it runs."""

import argparse
import importlib
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from kronbeam.app.commands.spelling import spell_out_missing_characters

BAD_INPUT = 2
INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        from kronbeam.core import InputError

        raise InputError(f"{message} (see {self.prog} --help)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="kronbeam", description="Separable beamformers for rectangular arrays.")
    commands = parser.add_subparsers(dest="command", required=True)
    scene_help = "a scenario (JSON), a snapshot (PNG, SVG), a source list (CSV, XLSX) or a link"

    serve = commands.add_parser("serve", help="run the dashboard")
    serve.add_argument("--port", type=int, default=5006, help="default: %(default)s")
    serve.add_argument("--show", action="store_true", help="open it in a browser")
    serve.add_argument("--classroom", action="store_true", help="let the local network join")
    serve.add_argument("--adapter", metavar="NAME", help="whose address the QR code shows")
    serve.add_argument(
        "--allow-websocket-origin",
        metavar="HOST[:PORT]",
        action="append",
        default=[],
        help="another name by which visitors may open it",
    )

    evaluate = commands.add_parser("evaluate", help="design and score the beamformers of a scene")
    evaluate.add_argument("file", help=scene_help)
    evaluate.add_argument("--json", action="store_true", help="print JSON, with the weights")

    snapshot = commands.add_parser(
        "snapshot", help="export a scene's figure or data", argument_default=argparse.SUPPRESS
    )
    snapshot.add_argument("file", help=scene_help)
    snapshot.add_argument(
        "-o",
        "--out",
        type=Path,
        required=True,
        help="ends in .png, .svg, .pdf, .html, .gif, .csv, .npz, .mat or .json",
    )
    snapshot.add_argument(
        "--panel", help="comparison (default), a view such as danger, or a plot: patterns/kmmse"
    )
    _add_figure_options(snapshot)
    snapshot.add_argument(
        "--table",
        help="for a CSV: weights (default), factors, patterns, cuts, ber, danger or sweep",
    )

    sweep = commands.add_parser(
        "sweep", help="score a scene as one field varies", argument_default=argparse.SUPPRESS
    )
    add = sweep.add_argument
    add("file", help=scene_help)
    add("--vary", metavar="PATH", help="such as array.n_h or sources.1.p (default: FILE's sweep)")
    add("--from", type=float, metavar="A", help="default: the field's lowest value")
    add("--to", type=float, metavar="B", help="default: its highest")
    add("--points", type=int, metavar="N", help="at most (default: 101)")
    add("--measure", help="sinr_db (default), ber, mse or flops")
    add("--seeds", type=int, metavar="N", help="average over this many (default: 1)")
    add("--json", action="store_true", help="print JSON")
    add("-o", "--out", type=Path, help="ends in .png, .svg, .pdf, .html or .csv")
    _add_figure_options(sweep)

    _add_train_options(
        commands.add_parser(
            "train", help="design filters from a recording", argument_default=argparse.SUPPRESS
        )
    )

    reproduce = commands.add_parser("reproduce", help="compute the figures of the paper")
    reproduce.add_argument("--out", type=Path, required=True, help="the folder to write to")
    reproduce.add_argument(
        "--figure", type=int, choices=range(2, 11), action="append", help="default: all"
    )
    reproduce.add_argument("--trials", type=int, default=100_000, help="default: %(default)s")
    reproduce.add_argument(
        "--design-noise",
        choices=("true", "published"),
        default="true",
        help="design for the true noise power (default), or for its square, as published",
    )
    reproduce.add_argument("--seed", type=int, default=0, help="default: %(default)s")
    reproduce.add_argument("--workers", type=int, help="default: one for each core")

    lesson = commands.add_parser("check-lesson", help="compute a lesson's goals and claims")
    lesson.add_argument("file", type=Path, help="a lesson (TOML)")
    return parser


@contextmanager
def _nothing_to_tidy() -> Iterator[None]:
    """Let Ctrl+C end the process outright. In an import it could surface as any other error."""
    handler = signal.getsignal(signal.SIGINT)
    with suppress(ValueError):  # only the main thread may
        signal.signal(signal.SIGINT, signal.SIG_DFL if callable(handler) else handler)
    try:
        yield
    finally:
        with suppress(ValueError):
            signal.signal(signal.SIGINT, handler)


def _add_figure_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("--size", help="slide (default), page or column")
    command.add_argument("--dpi", type=int, help="of a PNG, 50 to 600 (default: 144)")
    command.add_argument("--theme", help="light (default) or dark")


def _add_train_options(train: argparse.ArgumentParser) -> None:
    train.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="file",
        help="snapshots or their covariance: NPY, NPZ, MATLAB .mat, HDF5, SigMF, or raw I/Q "
        "(.cf32, .cs16, .cs8, .cu8); or one file for each channel",
    )
    train.add_argument("--array", metavar="NHxNV", required=True, help="columns x rows, as in 8x4")
    train.add_argument("--json", action="store_true", help="print JSON, with the weights")

    add = train.add_argument_group("reading").add_argument
    add("--symbols", type=Path, metavar="FILE", help="the training symbols, if not in the file")
    add("--x", metavar="NAME", help="the snapshots' variable, or its frames' name (default: x)")
    add("--s", metavar="NAME", help="the symbols' variable (default: s)")
    add(
        "--order",
        help="kronbeam (default: bottom row first), top-first, matlab or columns; "
        "or each channel's element, as in 1,0,3,2",
    )
    add(
        "--calibration",
        type=Path,
        metavar="FILE",
        help="the channels' gains, or a capture of one source straight ahead",
    )
    add("--axes", help="such as kn or vhkf: n elements, v rows, h columns, k samples, f frames")
    add("--spacing", type=float, nargs=2, metavar=("DH", "DV"), help="wavelengths (default: 0.5)")
    add("--lag", type=int, help="samples by which the recording is late (default: search)")

    add = train.add_argument_group("training").add_argument
    add("--snapshots", type=int, metavar="K", help="samples to train on (default: the first half)")
    add("--methods", nargs="+", metavar="KEY", help="default: mmse tmmse kmmse lowrank")
    add("--look", type=float, nargs=2, metavar=("P", "Q"), help="add MVDR toward this direction")
    add("--rho", type=float, help="absolute (default: 0.5 of the desired power per element)")
    add("--loading", type=float, help="MVDR's, absolute (default: to suit the data)")
    add("--rank", type=int, help="of the low-rank filter (default: 2)")
    add("--shifter-bits", type=int, metavar="B", help="of the hybrid methods (default: 3)")

    train.add_argument(
        "-o",
        "--out",
        type=Path,
        action="append",
        help="ends in .png, .svg, .pdf, .html, .csv, .npz or .mat; may be repeated",
    )
    train.add_argument("--panel", help="comparison (default), a view such as spectrum, or a plot")
    _add_figure_options(train)
    train.add_argument("--table", help="for a CSV: weights (default), factors, patterns or cuts")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default the process's own, and return its exit status."""
    with _nothing_to_tidy():
        from kronbeam.core import InputError
    spell_out_missing_characters()
    try:
        options = vars(_parser().parse_args(arguments))
        name = options.pop("command").replace("-", "_")
        with _nothing_to_tidy():
            command = importlib.import_module(f"kronbeam.app.commands.{name}")
        command.run(**options)
        sys.stdout.flush()
    except InputError as error:
        print("kronbeam:", *str(error).splitlines(), file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print(
            "kronbeam: out of memory. Try a shorter recording or a smaller array", file=sys.stderr
        )
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0

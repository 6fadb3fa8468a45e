"""The ``cloak`` command."""

from __future__ import annotations

import argparse
import io
import json
import math
import os
import shutil
import sys
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn, TypeVar

from tqdm import tqdm

from cloak import LayeredSphere, __version__, scatter

if TYPE_CHECKING:
    from cloak.paper.claims import Outcome

Item = TypeVar("Item")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _positive(text: str) -> float:
    try:
        if 0 < (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a positive number without a unit, not {text!r}")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="cloak", description="Verify Novitsky and Qiu's paper, or try a cloak.")
    parser.add_argument("--version", action="version", version=f"cloak {__version__}")
    commands = parser.add_subparsers(required=True, title="commands")

    verify = commands.add_parser("verify", help="recompute the verdict on each claim of the paper")
    verify.add_argument("--json", action="store_true", help="print JSON")
    verify.set_defaults(run=_verify)

    figures = commands.add_parser("figures", help="write the paper's figures as PNG, PDF and CSV")
    figures.add_argument("folder", metavar="DIR", type=Path, help="created if it does not exist")
    figures.set_defaults(run=_figures)

    table = commands.add_parser("scatter", help="scatter a plane wave from a layer table")
    table.add_argument("table", metavar="FILE", type=Path, help="CSV with radius, eps_t, ...")
    wave = table.add_mutually_exclusive_group(required=True)
    wave.add_argument("--wavelength", metavar="W", type=_positive, help="in the radii's unit")
    wave.add_argument("--k0", type=_positive, help="the wavenumber, 2 pi / wavelength")
    table.add_argument("--json", action="store_true", help="print JSON")
    table.add_argument(
        "--plot", metavar="FILE", type=Path, help="save the pattern: PNG, PDF or SVG"
    )
    table.set_defaults(run=_scatter)

    designs = commands.add_parser("designs", help="search again for the book's own designs")
    designs.add_argument("folder", metavar="DIR", type=Path, help="created if it does not exist")
    designs.add_argument("--seed", type=int, default=0, help="of the random starts and errors")
    designs.add_argument("--only", metavar="NAME", nargs="+", help="such as smooth-30 or free-5")
    designs.set_defaults(run=_designs)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. The status is 1 if a verdict has changed, and 2 for bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # For consoles without Greek letters.
    options = _parser().parse_args(arguments)
    try:
        status = options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    except (OSError, ValueError) as error:
        named = isinstance(error, OSError) and error.filename
        message = f"{error.filename}: {error.strerror}" if named else str(error)  # type: ignore[union-attr]
        print("cloak:", *message.splitlines(), file=sys.stderr)
        return 2
    return status


def _progress(items: Iterable[Item], unit: str) -> Iterable[Item]:
    return tqdm(items, unit=unit, leave=False, disable=None)  # Shown only on a terminal.


def _verify(options: argparse.Namespace) -> int:
    from cloak.paper import claims

    outcomes = claims.verify(_progress(claims.CLAIMS, "claim"))
    changed = [outcome.claim.id for outcome in outcomes if not outcome.as_recorded]
    if options.json:
        rows = [
            {name: value for name, value in vars(claim).items() if name != "check"}
            | {"ours": ours, "verdict": verdict}
            for claim, ours, verdict in outcomes
        ]
        print(json.dumps({"as_recorded": not changed, "claims": rows}, indent=2))
    else:
        _print_table(outcomes)
        tally = Counter(outcome.verdict for outcome in outcomes)
        print(f"{len(outcomes)} claims:", ", ".join(f"{tally[v]} {v}" for v in claims.Verdict))
        print(f"CHANGED: {', '.join(changed)}" if changed else "Every verdict is the recorded one.")
    return 1 if changed else 0


def _print_table(outcomes: list[Outcome]) -> None:
    width = min(max(shutil.get_terminal_size((100, 24)).columns, 60), 120)
    print(f"{'VERDICT':20}CLAIM\n")
    for outcome in outcomes:
        claim = outcome.claim
        rows = [
            (outcome.verdict, f"§{claim.section}, {claim.place}: {claim.statement}"),
            ("", f"paper: {claim.paper} | tolerance: {claim.tolerance}"),
            ("", f"ours:  {outcome.ours}"),
        ]
        if not outcome.as_recorded:
            rows.append(("CHANGED", f"on record for {claim.id}: {claim.recorded}"))
        for left, text in rows:
            print(
                textwrap.fill(text, width, initial_indent=f"{left:20}", subsequent_indent=" " * 27)
            )
        print()


def _figures(options: argparse.Namespace) -> int:
    _draw_without_a_screen()
    from cloak.paper import figures

    options.folder.mkdir(parents=True, exist_ok=True)
    for number in _progress(figures.RECIPES, "figure"):
        figures.save(number, options.folder)
    print(f"Wrote {len(figures.RECIPES)} figures as PNG, PDF and CSV to {options.folder}")
    return 0


def _draw_without_a_screen() -> None:
    import matplotlib

    matplotlib.use("agg")


def _scatter(options: argparse.Namespace) -> int:
    if options.plot and options.plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise ValueError(f"--plot {options.plot}: the name must end in .png, .pdf or .svg")
    sphere = LayeredSphere.from_csv(options.table)
    k0 = options.k0 or 2 * math.pi / options.wavelength
    result = scatter(sphere, k0)
    if options.plot:
        _draw_without_a_screen()
        from cloak import plots

        plots.draw(plots.pattern_panel({"pattern": result})).savefig(options.plot, dpi=200)
    report = {
        "layers": (sphere.radii.size - 1, "around the core"),
        "k0": (k0, "per unit of the radii"),
        "size_parameter": (float(k0 * result.radius), "k0 x outer radius"),
        "q_sca": (float(result.q_sca), "scattering, over pi x (outer radius)^2"),
        "q_abs": (float(result.q_abs), "absorption"),
        "q_ext": (float(result.q_ext), "extinction"),
        "q_back": (float(result.q_back), "backscattering"),
        "sigma_sca": (float(result.sigma_sca), "in the radii's unit, squared"),
        "level_db": (float(result.level_db), "10 log10(q_sca), in dB"),
    }
    if options.json:  # JSON has no -Infinity, the level of a sphere that scatters nothing.
        print(
            json.dumps(
                {k: v if math.isfinite(v) else None for k, (v, _) in report.items()}, indent=2
            )
        )
    else:
        for name, (value, meaning) in report.items():
            print(f"{name:15}{value:<15.7g}{meaning}")
    return 0


def _designs(options: argparse.Namespace) -> int:
    from cloak.paper import beyond

    recipes = beyond.recipes(options.seed)
    if unknown := [name for name in options.only or () if name not in recipes]:
        raise ValueError(f"there is no design {unknown[0]!r}; choose from {', '.join(recipes)}")
    if options.seed < 0:
        raise ValueError(f"--seed must not be negative, but is {options.seed}")
    options.folder.mkdir(parents=True, exist_ok=True)
    for name in _progress(options.only or recipes, "design"):
        sphere = recipes[name]()
        sphere.to_csv(options.folder / f"{name}.csv")
        tqdm.write(f"{name}: {scatter(sphere).level_db:.1f} dB")
    return 0

"""The `swapfleet` command: it parses, calls and prints.

Each command imports what it needs when it runs, so that `--help` is quick.
"""

import atexit
import gc
import sys
from typing import Annotated

import typer

from scenarios.errors import InputError
from sim.cli import calibration, inputs, locating, planning, studies
from sim.cli.invocation import Invocation
from sim.cli.options import BAD_INPUT
from sim.cli.terminal import complain, plain_warnings
from sim.garbage import rare_garbage_collection

app = typer.Typer(
    help="Plan and simulate electric delivery fleets that swap batteries.",
    epilog="Start with `swapfleet run` for the bundled example, or `swapfleet init DIR` for your "
    "own. Exit codes: 0 done, 2 bad input, 3 a store unserved or a target missed.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _command in (
    studies.run, inputs.init, inputs.check, inputs.distances, planning.plan, studies.simulate,
    studies.capacity, studies.robustness, studies.harden, studies.compare,
    locating.locate, calibration.calibrate, studies.report,
):  # fmt: skip
    app.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"swapfleet {version('swapfleet')}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Run the command line and exit with its code."""
    typed = sys.argv[1:] if arguments is None else arguments
    if arguments is None:
        atexit.register(gc.freeze)  # or Python would search all that is loaded before it ends
    try:
        with rare_garbage_collection(), plain_warnings() as warned:
            app(typed, prog_name="swapfleet", obj=Invocation(typed, warned))
    except InputError as error:
        complain("error", *error.problems)
        sys.exit(BAD_INPUT)
    except MemoryError:
        complain("error", "There is not enough memory. Use fewer sites, days or workers.")
        sys.exit(BAD_INPUT)

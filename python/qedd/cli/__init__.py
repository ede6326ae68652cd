"""The command line. Commands load what they need when they run, so that --help is immediate."""

import errno
import io
import os
import sys
import warnings
from typing import Annotated, NoReturn

import typer

from .._core import __version__
from ..errors import QeddError
from . import (
    adaptive_command,
    boost_command,
    code_commands,
    examples,
    output,
    paper_commands,
    plan_command,
    sequence_commands,
    sweep_command,
)
from .command import Command

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
for command in (
    sequence_commands.search,
    sequence_commands.evaluate,
    sequence_commands.frontier,
    adaptive_command.adaptive,
    sequence_commands.circuit,
    plan_command.plan,
    boost_command.boost,
    sweep_command.sweep,
    code_commands.codes,
    code_commands.design,
    paper_commands.compare,
    paper_commands.reproduce,
):
    app.command(cls=Command, epilog=examples.epilog(command.__name__))(command)

# Typer does not export the base of its usage errors in every version.
_USAGE_ERROR = next(base for base in typer.BadParameter.__mro__ if base.__name__ == "UsageError")


@app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version and exit.")] = False,
) -> None:
    """Design entanglement distillation for quantum interconnects.

    Two nodes turn many noisy Bell pairs into a few good ones. Start with search if you count the
    pairs that a node can hold, or with plan if you count its physical qubits. "The paper" is that
    of Pattison et al., arXiv:2408.15936.

    An error can be typed as 0.01 or as 1%. For the flags of a command and an example, run qedd
    COMMAND --help.
    """
    if version or context.invoked_subcommand is None:
        print(f"qedd {__version__}" if version else context.get_help())
        raise typer.Exit


def _prepare_streams() -> None:
    """Python leaves None for a stream that was closed when it started."""
    if sys.stdout is None or sys.stdout.closed:
        # A write to this descriptor fails as it would on a closed one, so lost output is an error.
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    if sys.stderr is None or sys.stderr.closed:
        sys.stderr = os.fdopen(os.open(os.devnull, os.O_WRONLY), "w")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")


def _run(argv: list[str] | None) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: output.say("warning", message)
            status: int | None = app(argv, prog_name="qedd", standalone_mode=False)
        sys.stdout.flush()
        return status or 0
    except (QeddError, _USAGE_ERROR) as error:  # type: ignore[misc]
        output.say("error", error.format_message() if hasattr(error, "format_message") else error)
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except (BrokenPipeError, SystemExit):
        pass  # The reader has left, as `head` does. Typer exits when it meets that first.
    except OSError as error:
        output.say("error", "standard output is closed" if error.errno == errno.EBADF else error)
    return 2


def main(argv: list[str] | None = None) -> NoReturn:
    """Exits 0, or prints one line and exits 2, or exits 130 on Ctrl-C."""
    _prepare_streams()
    streams = sys.stdout, sys.stderr
    status = _run(argv)
    for stream in streams:
        try:
            stream.flush()
        except OSError:
            # Python would try to flush the same output again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)

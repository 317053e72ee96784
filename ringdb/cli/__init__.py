"""The command line: thin commands that parse, call the library and print."""

import os
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from typing import NoReturn, TextIO, cast

from ringdb.cli import signals
from ringdb.cli.messages import Expendable, finish_streams, prepare_streams
from ringdb.errors import RingdbError, RingdbWarning, UsageError

_SIGNALLED = 128
"""Plus the number of the signal, the status of a command that was stopped."""
_WORKING = frozenset(
    "load track rename tag drop merge compact upgrade check export plot report".split()  # noqa: SIM905
)
"""The commands whose result is a file or a status. What they print is only a message."""


def main() -> NoReturn:
    """The `ringdb` program."""
    arguments, end = sys.argv[1:], signals.Exit()
    if sys.stdout is None and _WORKING.isdisjoint(arguments[:1]):
        sys.exit("Error: Standard output is closed. Send it to /dev/null instead.")
    prepare_streams()
    status = run(arguments, prepare=lambda: _prepare_process(arguments))
    end.settle(status)
    finish_streams(interrupted=status > _SIGNALLED)
    sys.exit(status)


def _prepare_process(arguments: Sequence[str]) -> None:
    signals.stop_as_on_ctrl_c()
    if arguments[:1] in (["load"], ["track"]):
        from ringdb.cli.tuning import tune_for_loading

        tune_for_loading()


def run(arguments: Sequence[str], *, prepare: Callable[[], None] = lambda: None) -> int:
    """Run one command and return its exit status. $RINGDB_DEBUG lets errors through, with their traceback."""
    prints_result = _WORKING.isdisjoint(arguments[:1])
    out = sys.stdout if prints_result else cast(TextIO, Expendable(sys.stdout))
    with redirect_stdout(out), redirect_stderr(cast(TextIO, Expendable(sys.stderr))):
        try:
            prepare()
            with warnings.catch_warnings():
                warnings.simplefilter("always", RingdbWarning)
                warnings.showwarning = partial(_show_warning, set())
                status = _dispatch(arguments)
            sys.stdout.flush()
            return status
        except (Exception, KeyboardInterrupt) as error:
            if prints_result and isinstance(error, BrokenPipeError):
                return 0  # The reader, such as `head`, has all that it wants.
            if os.environ.get("RINGDB_DEBUG"):
                raise
            return _report(error)


def _dispatch(arguments: Sequence[str]) -> int:
    import typer

    from ringdb.cli.app import build_app

    command = typer.main.get_command(build_app(*arguments[:1]))
    # SQL that opens with a comment would be taken for an option.
    words = [f" {word}" if word.startswith("-- ") else word for word in arguments]
    try:
        with command.make_context("ringdb", words) as context:
            command.invoke(context)
    except typer.Exit as done:
        return done.exit_code
    except typer.Abort:
        raise KeyboardInterrupt from None
    except typer.TyperException as error:
        if error.exit_code != 2:
            raise RingdbError(error.format_message()) from error
        called = getattr(getattr(error, "ctx", None), "command_path", "ringdb")
        raise UsageError(f"{error.format_message()}\nSee `{called} --help`.") from error
    return 0


def _show_warning(shown: set[str], message: Warning | str, *place: object, **more: object) -> None:
    from ringdb.cli.common import note

    if str(message) not in shown:
        shown.add(str(message))
        note(f"Warning: {message}")


def _report(error: BaseException) -> int:
    from ringdb.cli.common import note

    if signals.heard() or _follows_ctrl_c(error):
        note(f"Interrupted. {error if isinstance(error, KeyboardInterrupt) else ''}".rstrip())
        return _SIGNALLED + (signals.heard() or signal.SIGINT)
    note(f"Error: {_describe(error)}")
    return 2 if isinstance(error, UsageError) else 1


def _follows_ctrl_c(error: BaseException | None) -> bool:
    """Libraries turn it into errors of their own. DuckDB comes last, as its import may be the victim."""
    chain: list[BaseException] = []
    while error is not None and error not in chain:
        if isinstance(error, KeyboardInterrupt):
            return True
        chain.append(error)
        error = error.__cause__ or error.__context__
    from ringdb.catalogue.opening import is_interruption

    return any(map(is_interruption, chain))


def _describe(error: BaseException) -> str:
    if isinstance(error, RingdbError) or "duckdb" in type(error).__module__:
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return "There is not enough memory. What was already stored is safe."
    return f"{type(error).__name__}: {error}\nThis is a fault in ringdb. RINGDB_DEBUG=1 shows where."

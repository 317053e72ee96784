"""The errors that people see. Each message names the place, the cause and the way out."""

import warnings


class RingdbError(Exception):
    """The work failed. The command line prints the message and exits with status 1."""


class UsageError(RingdbError, ValueError):
    """The call itself is wrong. The command line prints the message and exits with status 2."""


class BadRecord(RingdbError):
    """One record cannot be used. It goes to `rejects`, and the others load."""

    def __init__(self, reason: str, line: int | None = None, text: str | None = None) -> None:
        super().__init__(reason, line, text)
        self.reason = reason
        self.line = line
        self.text = text

    def __str__(self) -> str:
        return self.reason


class TooCostly(RingdbError):
    """A structure needs more work or memory than the limits allow."""


class RingdbWarning(UserWarning):
    """A result that may not be what was meant. The command line prints it to standard error."""


def warn(message: str) -> None:
    """Issue a `RingdbWarning`."""
    warnings.warn(message, RingdbWarning, stacklevel=3)

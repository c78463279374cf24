"""The errors that users are meant to see. Their text is the whole message: no traceback follows."""


class JustActError(Exception):
    """The base of every error that this package raises on purpose."""

    exit_code = 2


class InputError(JustActError):
    """A file, text or argument cannot be used. The message names the place and the cause."""


class RefusedError(JustActError):
    """The rules of the system do not allow what was asked."""

    exit_code = 1


class UnavailableError(JustActError):
    """The ledger or a peer cannot be reached, so nothing can be decided now."""

    exit_code = 3

"""The errors that a user can cause. A message says where, what was found and what to try."""

import warnings
from typing import ClassVar


class StemloomError(Exception):
    """The base class of every error that input, options or a server can cause.

    Attributes
    ----------
    reason : str
        The kind of error, as a gRPC `ErrorInfo` names it.

    Examples
    --------
    >>> import stemloom
    >>> try:
    ...     stemloom.Rna("typo", "")
    ... except stemloom.StemloomError as error:
    ...     print(error.reason, error)
    INVALID_INPUT record 'typo': the sequence is empty
    """

    reason: ClassVar[str] = "FAILED"


class InputError(StemloomError, ValueError):
    """A file or record is malformed, ambiguous or unsupported. Also a `ValueError`.

    Examples
    --------
    >>> InputError.reason
    'INVALID_INPUT'
    """

    reason = "INVALID_INPUT"


class OptionError(StemloomError, ValueError):
    """An option is out of range, or contradicts another. Also a `ValueError`.

    Examples
    --------
    >>> OptionError.reason
    'INVALID_OPTION'
    """

    reason = "INVALID_OPTION"


class LimitError(StemloomError):
    """A job would exceed the memory limit or another stated limit, and was not started.

    Examples
    --------
    >>> LimitError.reason
    'LIMIT_EXCEEDED'
    """

    reason = "LIMIT_EXCEEDED"


class ServiceError(StemloomError):
    """A server could not be started or reached, or failed to answer.

    Examples
    --------
    >>> ServiceError.reason
    'SERVICE_FAILED'
    """

    reason = "SERVICE_FAILED"


class OverloadError(ServiceError):
    """A server's queue or memory is full; the call may succeed later. A `ServiceError`.

    Examples
    --------
    >>> OverloadError.reason
    'OVERLOADED'
    """

    reason = "OVERLOADED"


class AccessError(ServiceError):
    """A server does not accept the bearer token. A `ServiceError`.

    Examples
    --------
    >>> AccessError.reason
    'ACCESS_DENIED'
    """

    reason = "ACCESS_DENIED"


class StemloomWarning(UserWarning):
    """Something was changed or left out, and the work went on.

    Examples
    --------
    To treat these warnings as errors within a block:

    >>> import warnings, stemloom
    >>> with warnings.catch_warnings(action="error", category=StemloomWarning):
    ...     rnas = stemloom.read_rnas("docs/examples/trna.dbn")
    """


def warn(message: str) -> None:
    """Issue a `StemloomWarning`."""
    warnings.warn(message, StemloomWarning, stacklevel=2)


def check_choice(option: str, value: object, choices: tuple[str, ...]) -> None:
    """Raise `OptionError` unless `value` is among `choices`."""
    if value not in choices:
        raise OptionError(f"{option} is {value!r}; expected one of {', '.join(choices)}")


def check_range(option: str, value: float | None, low: float, high: float) -> None:
    """Raise `OptionError` unless `value` is unset or a number from `low` to `high`."""
    if value is None:
        return
    if isinstance(value, bool) or not hasattr(value, "__float__") or not low <= value <= high:
        raise OptionError(f"{option} is {value!r}; expected a number from {low:,} to {high:,}")


def counted(count: int, singular: str) -> str:
    """A count for a message.

    >>> counted(1, "pair"), counted(2500, "pair")
    ('1 pair', '2,500 pairs')
    """
    return f"{count:,} {singular}{'' if count == 1 else 's'}"

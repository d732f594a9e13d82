"""Everything a user can cause. A message says where, what was found and what to try."""

import warnings
from typing import ClassVar


class StemloomError(Exception):
    """Base of the family. `reason` names the kind in a gRPC `ErrorInfo`."""

    reason: ClassVar[str] = "FAILED"


class InputError(StemloomError, ValueError):
    """A file or record is malformed, ambiguous or unsupported."""

    reason = "INVALID_INPUT"


class OptionError(StemloomError, ValueError):
    """An option is out of range, or contradicts another."""

    reason = "INVALID_OPTION"


class LimitError(StemloomError):
    """A job would pass the memory budget or a stated limit, and was not started."""

    reason = "LIMIT_EXCEEDED"


class ServiceError(StemloomError):
    """A server could not be started or reached, or failed to answer."""

    reason = "SERVICE_FAILED"


class OverloadError(ServiceError):
    """A server has no room for the call now."""

    reason = "OVERLOADED"


class AccessError(ServiceError):
    """A server does not accept the token."""

    reason = "ACCESS_DENIED"


class StemloomWarning(UserWarning):
    """A reader or writer changed or left out something, and went on."""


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


def counted(count: int, noun: str) -> str:
    """A count for a message.

    >>> counted(1, "pair"), counted(2500, "pair")
    ('1 pair', '2,500 pairs')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"

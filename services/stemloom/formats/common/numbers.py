"""Numbers as results show them."""


def format_number(value: float | None) -> str:
    """At most six decimals, and no trailing zeros. Nothing for an unset value.

    >>> format_number(111.0), format_number(-2.50)
    ('111', '-2.5')
    """
    return "" if value is None else f"{round(value, 6) + 0.0:.6f}".rstrip("0").rstrip(".")


def format_e_value(value: float | None) -> str:
    """Three significant digits. Nothing for an unset value.

    >>> format_e_value(1.234e-12), format_e_value(0.5)
    ('1.23e-12', '0.5')
    """
    return "" if value is None else f"{value:.3g}"


def frequency_digits(frequencies: tuple[float, ...]) -> str:
    """The nearest tenths, with `*` for about 1.

    >>> frequency_digits((0.02, 0.71, 0.96))
    '07*'
    """
    return "".join("0123456789*"[min(max(round(10 * each), 0), 10)] for each in frequencies)

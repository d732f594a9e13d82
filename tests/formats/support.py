"""What the tests of every format share."""

import warnings

from stemloom import StemloomError, StemloomWarning
from stemloom.formats.common.decoding import source_from
from stemloom.formats.registry import detect, readers


def parsed(parse, text):
    """What a reader makes of a text, and its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", StemloomWarning)
        source = source_from(text if isinstance(text, bytes) else text.encode(), "in")
        result = parse(source)
        result = list(result) if hasattr(result, "__next__") else result
        source.issue_warnings()
    return result, [str(warning.message) for warning in caught]


def refusal(parse, text):
    """The message with which a reader refuses a text."""
    try:
        result = parsed(parse, text)
    except StemloomError as error:
        return str(error)
    raise AssertionError(f"read as {result}")


def damaged(rng, text):
    """The text with a few lines or characters dropped, doubled, swapped or replaced."""
    strays = [*"0123456789-.()[]<>#&/:;,\"' \t\nANXe²é", "nan", "1e999", "-1", "9" * 5000, "//", ""]
    for _ in range(rng.randint(1, 4)):
        by_line = rng.random() < 0.4
        parts = (text.splitlines(keepends=True) if by_line else list(text)) or [""]
        x, y = rng.randrange(len(parts)), rng.randrange(len(parts))
        match rng.randrange(5):
            case 0:
                parts[x] = ""
            case 1:
                parts[x] *= 2
            case 2:
                parts[x], parts[y] = parts[y], parts[x]
            case 3:
                parts[x] = rng.choice(strays)
            case _:
                parts = parts[: max(x, y)]
        text = "".join(parts)
    return text


def survives(parse, text):
    """Read a text; any exception but our own gets through, and ours must name the file."""
    try:
        parsed(parse, text)
    except StemloomError as error:
        return str(error).startswith("in")
    return True


def detected(text):
    """The name of the format that the registry finds in a text."""
    formats = readers("records", "alignments", "reactivities")
    return parsed(lambda source: detect(source, formats), text)[0].name

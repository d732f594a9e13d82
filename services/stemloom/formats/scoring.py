"""Scoring schemes in YAML: the fields of `Scoring`, with each table as a list of rows."""

import re
from pathlib import Path
from typing import Any

from stemloom.formats.common.decoding import PathLike, open_source
from stemloom.rna.errors import InputError, OptionError
from stemloom.rna.fields import fields_of
from stemloom.rna.scoring import PRESETS, Scoring, Table, mirrored

_TABLE_SIDES = {"base_table": 4, "pair_table": 16}
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?$")


def read_scoring(preset_or_path: PathLike) -> Scoring:
    """Get a scoring scheme by its name, or from a YAML file.

    Parameters
    ----------
    preset_or_path : str or os.PathLike
        A preset's name, or else a file whose keys are the fields of `Scoring`.

    Returns
    -------
    Scoring
        The preset, with any weights that the file gives.

    Raises
    ------
    OptionError
        If there is neither such a preset nor such a file.
    InputError
        If the file is not valid YAML, or has an unknown key or an invalid weight.

    Examples
    --------
    >>> read_scoring("ribosum").preset
    'ribosum'
    """
    if isinstance(preset_or_path, str) and preset_or_path in PRESETS:
        return Scoring(preset_or_path)
    source = str(preset_or_path)
    if not Path(preset_or_path).exists():
        raise OptionError(f"scoring {source!r} is neither a file nor one of {', '.join(PRESETS)}")
    given = _parse_mapping("\n".join(open_source(preset_or_path).lines), source)
    known = [field.name for field in fields_of(Scoring)]
    for key, value in given.items():
        if key not in known:
            raise InputError(f"{source}: unknown key {key!r}; expected {', '.join(known)}")
        if value is None:
            raise InputError(f"{source}: {key} has no value; give it one, or remove the line")
    try:
        tables: dict[str, Any] = {
            key: _flattened(key, given[key]) for key in _TABLE_SIDES if key in given
        }
        return Scoring(**given | tables)
    except OptionError as error:
        raise InputError(f"{source}: {error}") from None


def _parse_mapping(text: str, source: str) -> dict[str, Any]:
    import yaml

    class Loader(yaml.SafeLoader):
        """Reads `1e-3` and `-.5` as numbers, as YAML 1.2 does."""

    Loader.add_implicit_resolver("tag:yaml.org,2002:float", _NUMBER, list("-+.0123456789"))
    try:
        given, tree = yaml.load(text, Loader), yaml.compose(text, Loader)
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{source}, line {mark.line + 1}" if mark else source
        raise InputError(f"{place}: not valid YAML: {getattr(error, 'problem', error)}") from None
    if tree is None or not isinstance(given, dict):
        raise InputError(f"{source}: expected lines such as 'base_indel: -10'")
    seen = set()
    for key, _ in tree.value:
        if key.value in seen:
            raise InputError(
                f"{source}, line {key.start_mark.line + 1}: {key.value} is given twice"
            )
        seen.add(key.value)
    return given


def _flattened(name: str, rows: Any) -> Table:
    side = _TABLE_SIDES[name]
    if isinstance(rows, list) and all(isinstance(row, list) for row in rows):
        lengths = [len(row) for row in rows]
        if lengths == [side] * side:
            return tuple(weight for row in rows for weight in row)
        if lengths == list(range(1, side + 1)):
            return mirrored(rows)
    raise OptionError(f"{name} must be {side} rows of {side} numbers, or their lower triangle")

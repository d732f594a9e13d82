"""What to conclude from the p-values of an alignment, for people."""

from stemloom.formats.common.names import single_line
from stemloom.rna.alignment import Alignment
from stemloom.rna.consensus import SIGNIFICANT_P_VALUE

# An unrelated row is named 19 times in 20.
_CHANCE_ROW = 0.05
_MOST_NAMED = 10


def format_significance(alignment: Alignment) -> str:
    """A line on the alignment, and one on the rows that do not belong in a significant one."""
    # The p-value of a search hit answers another question.
    is_tested = alignment.method == "sankoff" or any(row.p_value for row in alignment.rows)
    if (p := alignment.p_value) is None or not is_tested:
        return ""
    if p > SIGNIFICANT_P_VALUE:
        return (
            f"p-value {p:.2g}: not significant; unrelated RNAs may align as well, "
            "so do not rely on the consensus\n"
        )
    named = [
        f"{single_line(row.name)} (p-value {row.p_value:.2g})"
        for row in alignment.rows
        if (row.p_value or 0) > _CHANCE_ROW
    ]
    line = f"p-value {p:.2g}: significant; {'some of ' * bool(named)}these RNAs are related\n"
    if not named:
        return line
    more = f" and {len(named) - _MOST_NAMED:,} more" * (len(named) > _MOST_NAMED)
    verb = "fits" if len(named) == 1 else "fit"
    return f"{line}{verb} no better than chance: {', '.join(named[:_MOST_NAMED])}{more}\n"

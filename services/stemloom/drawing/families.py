"""The families of `cluster`, at a glance."""

from collections.abc import Sequence

from matplotlib.ticker import MaxNLocator

from stemloom.drawing.canvas import FONT_SIZE, chart, finished, label, write
from stemloom.drawing.palette import BLUE, GREY, LegendEntry
from stemloom.drawing.picture import Picture
from stemloom.rna.errors import counted
from stemloom.rna.families import Family

_MOST_BARS, _INCHES_A_BAR = 50, 0.18


def family_sizes(families: Sequence[Family]) -> Picture:
    """A bar for each of the largest families, and one for all records without a relative."""
    ranked = sorted((each for each in families if len(each.names) > 1), key=lambda x: x.cluster)
    shown, alone = ranked[:_MOST_BARS], len(families) - len(ranked)
    sizes = [*(len(family.names) for family in shown), alone]
    axes = chart(4, len(sizes) * _INCHES_A_BAR)
    axes.barh(range(len(sizes)), sizes, color=[*[BLUE] * len(shown), GREY])
    notes = [f"{len(family.names):,}, with {label(min(family.names))}" for family in shown]
    for place, (size, note) in enumerate(zip(sizes, [*notes, f"{alone:,}"], strict=True)):
        write(axes, size + 0.015 * max(sizes), place, note, fontsize=FONT_SIZE - 1)
    axes.set_yticks(range(len(sizes)), [*(f"cluster_{x.cluster}" for x in shown), "singletons"])
    axes.set_ylim(len(sizes) - 0.5, -0.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("records", fontsize=FONT_SIZE)
    axes.spines[["top", "right"]].set_visible(False)
    records = counted(sum(len(family.names) for family in families), "record")
    kind = "family" if len(ranked) == 1 else "families"
    title = f"{records}: {len(ranked):,} {kind} and {counted(alone, 'singleton')}"
    title += f"\nthe {len(shown)} largest families" * (len(shown) < len(ranked))
    return finished(axes, title, [LegendEntry("a family", BLUE), LegendEntry("no relative", GREY)])

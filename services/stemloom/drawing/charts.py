"""Pictures of trees, matrices and measures."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from stemloom.drawing.canvas import FONT_SIZE, chart, finished, label, write
from stemloom.drawing.palette import BLUE, INK, LegendEntry
from stemloom.drawing.picture import Picture
from stemloom.rna.accuracy import Accuracy
from stemloom.rna.distances import DistanceMatrix
from stemloom.rna.errors import counted
from stemloom.rna.tree import Tree

_MOST_NAMES, _INCHES_A_NAME = 150, 0.14
_MOST_CELLS_ACROSS = 1_500


def tree_picture(tree: Tree, title: str = "tree") -> Picture:
    """A phylogram with the root on the left. Branches without a length are drawn with 1."""
    leaves = _leaves(tree)
    axes = chart(4, max(0.8, min(len(leaves), _MOST_NAMES) * _INCHES_A_NAME))
    depth = _branches(axes, tree, leaves)
    for place, leaf in enumerate(leaves if len(leaves) <= _MOST_NAMES else ()):
        x = depth[leaf] + 0.015 * axes.get_xlim()[1]
        write(axes, x, place, label(tree.nodes[leaf].name), fontsize=FONT_SIZE - 1)
    axes.set_yticks([])
    axes.spines[["top", "right", "left"]].set_visible(False)
    unmeasured = sum(node.length is None for node in tree.nodes[:-1])
    measure = "branches" if 0 < unmeasured == len(tree.nodes) - 1 else "distance"
    axes.set_xlabel(f"{measure} from the root", fontsize=FONT_SIZE)
    title += f"\n{len(leaves):,} leaves, too many to name" * (len(leaves) > _MOST_NAMES)
    branch = "branch; 1 long where it has no length" if unmeasured else "branch, to scale"
    return finished(axes, title, [LegendEntry(branch, INK, "solid")])


def heat_map(matrix: DistanceMatrix, tree: Tree) -> Picture:
    """Rows and columns in the order of a tree whose first nodes are the records."""
    leaves = _leaves(tree)
    count, is_named = len(leaves), len(leaves) <= _MOST_NAMES
    inches = max(2.5, count * _INCHES_A_NAME * 0.8) if is_named else 8
    axes, shown = chart(inches, inches), leaves[:: -(-count // _MOST_CELLS_ACROSS)]
    image = axes.imshow(
        [matrix.row(leaf)[shown] for leaf in shown],
        cmap="viridis" if matrix.higher_is_better else "viridis_r",
        extent=(-0.5, count - 0.5, count - 0.5, -0.5),
        interpolation="none",
    )
    names = [label(matrix.names[leaf]) for leaf in leaves] if is_named else []
    axes.yaxis.tick_right()
    axes.set_yticks(range(len(names)), names, fontsize=FONT_SIZE - 2, parse_math=False)
    axes.set_xticks(range(len(names)), names, fontsize=FONT_SIZE - 2, parse_math=False, rotation=90)
    beside = axes.inset_axes((-0.26, 0, 0.25, 1))
    _branches(beside, tree, leaves)
    beside.set_axis_off()
    scale = axes.inset_axes((0.2, 1 + 0.08 / inches, 0.6, 0.12 / inches))
    bar = axes.figure.colorbar(image, scale, orientation="horizontal", ticklocation="top")
    measure = "similarity" if matrix.higher_is_better else "distance"
    bar.set_label(label(f"{matrix.metric} {measure}"), fontsize=FONT_SIZE, parse_math=False)
    scale.tick_params(labelsize=FONT_SIZE - 1)
    title = f"{counted(count, 'record')}, all against all" + "\ntoo many to name" * (not is_named)
    title += f"; {len(shown):,} evenly spaced ones shown" * (len(shown) < count)
    return finished(axes, title, [])


def accuracy_bars(accuracy: Accuracy) -> Picture:
    measures = {
        "sum-of-pairs score": accuracy.sps,
        "alignment F1": accuracy.alignment_f1,
        "structure F1": accuracy.structure_f1,
        "structure MCC": accuracy.structure_mcc,
        "crossing pairs F1": accuracy.crossing_f1,
    }
    known = {name: value for name, value in measures.items() if value is not None}
    axes = chart(4, 1.4)
    bars = axes.barh(list(known), list(known.values()), color=BLUE)
    axes.bar_label(bars, fmt="%.3f", padding=3, fontsize=FONT_SIZE)
    axes.set_xlim(min(0, *known.values(), 0), 1)
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    title = f"accuracy of {label(accuracy.name)}" if accuracy.name else "accuracy"
    return finished(axes, title, [LegendEntry("agreement with the reference; 1 is perfect", BLUE)])


def _leaves(tree: Tree) -> list[int]:
    """The leaves in drawing order, from top to bottom."""
    children, leaves, waiting = tree.children(), [], [len(tree.nodes) - 1]
    while waiting:
        node = waiting.pop()
        waiting += reversed(children[node])
        leaves += [node] * (not children[node])
    return leaves


def _branches(axes: Axes, tree: Tree, leaves: list[int]) -> list[float]:
    """Draw the tree with leaf n at height n, and return each node's distance from the root."""
    height, depth = np.zeros(len(tree.nodes)), [0.0] * len(tree.nodes)
    height[leaves] = range(len(leaves))
    for node, below in enumerate(tree.children()):
        if below:
            height[node] = (height[below[0]] + height[below[-1]]) / 2
    elbows = []
    for node, (_, parent, length) in reversed(list(enumerate(tree.nodes[:-1]))):
        depth[node] = depth[parent] + (1 if length is None else max(length, 0))
        corners = (depth[parent], height[parent]), (depth[parent], height[node])
        elbows.append([*corners, (depth[node], height[node])])
    thickness = 0.9 if len(leaves) <= _MOST_NAMES else 0.3
    axes.add_collection(LineCollection(elbows, colors=INK, linewidths=thickness))
    deepest = max(depth) or 1
    axes.set(xlim=(-0.02 * deepest, 1.01 * deepest), ylim=(len(leaves) - 0.5, -0.5))
    return depth

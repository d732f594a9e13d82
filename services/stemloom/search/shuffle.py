"""Random sequences with the dinucleotides of a given one.

Letters are vertices and dinucleotides edges, so such a sequence is an Euler path. Every path is
one choice of last exits, which form a tree towards the last letter, and one order of the other
exits (Altschul and Erickson 1985). Wilson's loop-erased walks draw the tree uniformly.
"""

from collections import defaultdict
from itertools import pairwise
from random import Random


def shuffled(sequence: str, rng: Random) -> str:
    """Any sequence with the same first letter and dinucleotide counts, all equally likely.

    >>> sorted({shuffled("AGACA", Random(seed)) for seed in range(20)})
    ['ACAGA', 'AGACA']
    """
    exits: dict[str, list[str]] = defaultdict(list)
    for letter, following in pairwise(sequence):
        exits[letter].append(following)
    last_exits = _last_exits(exits, sequence[-1], rng)
    for letter, stack in exits.items():
        bottom = [stack.pop(last_exits[letter])] if letter in last_exits else []
        rng.shuffle(stack)
        stack[:0] = bottom

    path = [sequence[0]]
    for _ in sequence[1:]:
        path.append(exits[path[-1]].pop())
    return "".join(path)


def _last_exits(exits: dict[str, list[str]], root: str, rng: Random) -> dict[str, int]:
    """For each letter but `root`, an index into its exits; following them leads to `root`."""
    chosen, in_tree = {}, {root}
    for start in exits:
        letter = start
        while letter not in in_tree:  # A second visit overwrites the first, which erases the loop.
            chosen[letter] = rng.randrange(len(exits[letter]))
            letter = exits[letter][chosen[letter]]
        letter = start
        while letter not in in_tree:
            in_tree.add(letter)
            letter = exits[letter][chosen[letter]]
    return chosen

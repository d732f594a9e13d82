import io

import pytest
from Bio import Phylo
from hypothesis import given

from stemloom.formats.distances.newick import format_newick, parse_newick
from stemloom.rna.tree import Tree, TreeNode
from tests.formats.support import damaged, parsed, refusal, survives
from tests.strategies import seeds

SAMPLE = "[&R] ((a_1:1e-2,'5'' (x)':2,\n E. coli [a\ncomment])95:0.5, 3'UTR);\n"
NAMES = ["a", "a_b", "a b", "5' UTR", "x:1", "(y)", "[z]", "é/1-9", "p,q;", "1.0", 'a"b']


def random_tree(rng):
    """Nodes in postorder, as the reader gives them."""
    nodes, roots = [], []
    for remaining in reversed(range(rng.randint(2, 12))):
        roots.append(len(nodes))
        nodes.append(TreeNode(rng.choice(NAMES), -1, rng.choice([0, 10, rng.random() ** 20])))
        if len(roots) > 1 and (not remaining or rng.random() < 0.4):
            first = rng.randrange(len(roots) - 1) if remaining else 0
            for child in roots[first:]:
                nodes[child] = nodes[child]._replace(parent=len(nodes))
            roots[first:] = [len(nodes)]
            nodes.append(TreeNode("", -1, rng.choice([None, 0.5])))
    return Tree(tuple(nodes))


@pytest.mark.parametrize("text", [SAMPLE, SAMPLE.replace(";", "")])
def test_quotes_comments_and_polytomies(text):
    assert parsed(parse_newick, text)[0].nodes == (
        ("a_1", 3, 0.01),
        ("5' (x)", 3, 2),
        ("E. coli", 3, None),
        ("95", 5, 0.5),
        ("3'UTR", 5, None),
        ("", -1, None),
    )


def test_any_depth():
    text = "(" * 20_000 + "a" + ",b)" * 20_000 + ";\n"
    assert format_newick(parsed(parse_newick, text)[0]) == text


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("", 1, "expected a tree"),
        (";", 1, "expected a tree"),
        ("(a,\nb", 2, "found the end of the text; expected ',' or ')'"),
        ("(a,b;", 1, "found ';'; expected ',' or ')'"),
        ("(a\nb)", 2, "found 'b'; expected ',' or ')'"),
        ("(a,b));", 1, "found ')'; expected ';'"),
        ("a,b;", 1, "found ','; expected ';'"),
        ("(a,b);\n(a,b);", 2, "one tree only"),
        ("(a:,b);", 1, "expected a branch length"),
        ("(a,\nb:x);", 2, "found 'x'; expected a branch length"),
        ("(a:1e999,b);", 1, "expected a branch length"),
        ("(a,\n'b);", 2, "a quote is never closed"),
        ("[\n](a[,b);", 2, "a comment is never closed"),
        ("(a],b);", 1, "closes no comment"),
    ],
)
def test_malformed(text, line, message):
    said = refusal(parse_newick, text)
    assert said.startswith(f"in, line {line}: ")
    assert message in said


@given(seeds)
def test_survives_damage(rng):
    assert all(survives(parse_newick, damaged(rng, SAMPLE)) for _ in range(10))


@given(seeds)
def test_we_and_biopython_read_what_we_write(rng):
    tree = random_tree(rng)
    text = format_newick(tree)
    assert parsed(parse_newick, text) == (tree, [])
    theirs = Phylo.read(io.StringIO(text), "newick").find_clades(order="postorder")
    assert [(clade.name or "", clade.branch_length, len(clade)) for clade in theirs] == [
        (node.name, node.length, len(children))
        for node, children in zip(tree.nodes, tree.children(), strict=True)
    ]

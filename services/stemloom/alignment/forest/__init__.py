"""Forest alignment of two known structures (Höchsmann 2005, chapters 3 and 4).

The modules, in the order in which to read them:

    layout      a structure as a forest of P-nodes and B-nodes, in flat arrays
    packed      many RNAs and their forests, end to end
    tables      what is kept for every two loops, and how the kernels address it
    grid        the recurrence, for one loop of F against one loop of G
    fill        the order in which loops are compared
    arcs        what the method `arcs` adds to the recurrence
    trace       one step back through a grid, and the best local hit in it
    backtrack   from the filled tables to the columns of an alignment
    aligner     the Python side of those kernels: memory, and the calls
    hits        local and suboptimal hits
    rescore     the exact score of the columns
    results     from a hit to its rows as text, its scores and its operations
    pairs       the kernels that do all of that for a batch of pairs
    alignments  those results as data types
    align       from RNAs to alignments: which pairs share a batch
    batch       scores without alignments, for distance matrices
"""

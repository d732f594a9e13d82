"""`stemloom scan`: the search for homologues of an RNA or a family, with a covariance model.

From the query to the model:

    query             its columns, and the probabilities of its base pairs
    profile           what homologues have at each column, from a fitted network
    covariance_model  the profile as a tree of nodes, with a band of lengths for each

From the targets to the hits:

    chunks            targets of any length, in overlapping parts
    background        the local composition that scores are odds against
    sequence_filter   a profile HMM, which passes a share of random sequence
    inside            the covariance model's score at each end position; start here
    traceback         the alignment of one hit
    bias              the correction for repeats and biased composition
    calibration       from a score to the rate of such hits in random sequence
    cascade           those steps in turn, on one strand of one chunk
    scanner           both strands, and the parts of a long query joined

`scan` runs the rounds, and is the library's entry point.
"""

"""The method `sankoff`: simultaneous alignment and folding of two RNAs, over their ensembles.

In the order of the computation:

    folded      the base-pair probabilities of each RNA
    features    what those say about each base
    posteriors  match probabilities, from `emissions`, `pair_hmm` and `support`; start here
    mea         the alignment of maximum expected accuracy, by `pruning` and `sparse`
    trimming    the ends of a local alignment
    consensus   the consensus structure

`align` runs these steps, and `model` loads their fitted weights.
"""

"""The method `sankoff`: two RNAs aligned and folded together, by fitted networks.

A pair HMM with learnt, structure-aware weights gives match probabilities, and a sparse form of
Sankoff's recursion then picks the alignment. In the order of the computation:

    evidence    each RNA's ensembles, and what the user gave
    base_pairs  from those, the probability of each of its pairs, by `pair_network`
    features    what those say about each base, and about two bases
    posteriors  match probabilities of `cells`, from `pair_hmm` and `support`; start here
    band        for long RNAs, the cells worth computing, around a chain of seeds; see `sizes`
    mea         the alignment of maximum expected accuracy, by `pruning` and `sparse`
    consensus   the consensus structure, by `pair_network` again

`folded` holds the first three for one RNA, and `align` runs them all. The networks are made of
`layers`, and `model` loads their weights. `exact` is Sankoff's own algorithm, with nothing fitted.
"""

"""`stemloom cluster`: RNAs sorted into families.

    records          the distinct sequences, in an order that is not the input's
    sequence_filter  a local pair HMM, by `forward`: the representatives, and their scores
    verification     the match network, on each representative and its likeliest relatives
    joining          average linkage of those scores, cut where they stop being significant

`cluster` runs them all, and is the library's entry point. Scores are log odds, in nats.
"""

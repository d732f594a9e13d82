"""What each service does: one module a service, one function an RPC, named in snake case.

A handler takes its request and its budget, and yields its response or responses. It knows
nothing of the transport.
"""

SERVICES = {
    "folding": "FoldingService",
    "alignment": "AlignmentService",
    "epm": "EpmService",
    "multiple": "MultipleAlignmentService",
}

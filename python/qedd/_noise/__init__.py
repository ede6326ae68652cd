"""The noise that a protocol starts from, and the faults of the nodes that run it.

`channels` holds the Pauli noise of one pair. `state_files`, `density_matrices`, `decay` and
`swapping` work it out from what a lab knows. `operations` holds the nodes' own faults.
"""

"""Circuits: those that qedd builds for codes, and those that users bring.

`circuits`, `layers` and `twirls` present the core's circuits in Stim's gates, and `stim_export` and
`stim_writer` write a whole two-node protocol. `stim_input` and `qiskit_input` read a user's
circuit. `error_models` and `output_pairs` reduce a whole Stim circuit to what the core sums.
"""

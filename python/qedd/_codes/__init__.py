"""Stabilizer codes, their sequences, their files and the designer.

The core does the algebra. These modules check what users give, and convert it for the core.
"""

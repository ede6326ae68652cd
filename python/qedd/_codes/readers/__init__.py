"""Reads code files in two steps.

1. `formats` tells the format (text, JSON, NumPy, Matrix Market or alist) from the bytes. Its reader
   fills a `Document` with the rows as text, and with what the file states about them.
2. A *layout* is one meaning that rows can have, such as Pauli strings or bits (X | Z). `choose`
   tries each layout on all the rows, and takes the code only if exactly one comes out.

A *half* is one of the two matrices, Hx or Hz, of a CSS code.
"""

from .choice import Reading, choose
from .css_files import half_in_name, join
from .formats import load, open_file

__all__ = ["Reading", "choose", "half_in_name", "join", "load", "open_file"]

"""Reads code files in two steps.

A format (text, JSON, NumPy, Matrix Market, alist) turns bytes into a `Document`: rows, and what the
file says about them. Each layout then tries to turn all the rows into a code, and `choose` takes
the code only if there is just one.
"""

from .choice import Reading, choose
from .css_files import half_in_name, join
from .formats import load, open_file

__all__ = ["Reading", "choose", "half_in_name", "join", "load", "open_file"]

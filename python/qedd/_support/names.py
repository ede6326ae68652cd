"""The names that an option can take, as types, so that an editor can offer and check them.

The core holds the lists that are checked at run time, and a test compares the two.
"""

from typing import Literal

SearchModel = Literal["bound", "pauli", "twirled"]
Model = Literal[SearchModel, "joint"]
Schedule = Literal["batch", "streamed"]
PlanSchedule = Literal[Schedule, "best"]
Metric = Literal["per_pair", "marginal"]
Objective = Literal["rate", "overhead"]

"""Fast local search for assignment, routing and scheduling problems.

State a problem in `Choices`, `Routing` or `Scheduling`, and call its `solve`. To anneal a state
of your own, use `anneal`. Each gives a `Result`.
"""

from lehr._anneal import Annealable, anneal
from lehr._choices import Choices
from lehr._functions import compiled
from lehr._result import Broken, Phase, Result, Slot, Statistics, Stop
from lehr._routing import Break, Routing
from lehr._rules import Rule, Sums
from lehr._scheduling import Scheduling

__all__ = [
    "Annealable",
    "Break",
    "Broken",
    "Choices",
    "Phase",
    "Result",
    "Routing",
    "Rule",
    "Scheduling",
    "Slot",
    "Statistics",
    "Stop",
    "Sums",
    "anneal",
    "compiled",
]

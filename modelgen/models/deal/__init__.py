"""A dated financing: months of construction, a loan that is sized and then signed, and a waterfall.

model.py puts the parts together. Each part names those that it reads, and a bare `Declaration` is a row of a later one.
"""

from modelgen.models.deal.model import Deal

__all__ = ["Deal"]

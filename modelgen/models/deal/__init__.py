"""A dated financing: months of construction, a loan that is sized and then signed, and a waterfall.

model.py puts the parts together, in the order of the sheets.
"""

from modelgen.models.deal.model import Deal

__all__ = ["Deal"]

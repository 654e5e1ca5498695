"""A power project financed on its own cash flow. Each file adds one layer to the one before it:

timing → operations → cash → sizing → funding → taxes → returns → statements → wording → model
"""

from modelgen.models.project_finance.model import ProjectFinance

__all__ = ["ProjectFinance"]

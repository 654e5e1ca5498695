"""A power project financed on its own cash flow. Each file adds one layer to the one before it:

timing → operations → cash → sizing → signed_loan → funding → taxes → returns → statements →
plausibility → wording → model
"""

from modelgen.models.project_finance.model import ProjectFinance

__all__ = ["ProjectFinance"]

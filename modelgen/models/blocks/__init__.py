"""Discounting, appraisal, debt, depreciation and tax, written once for all the models."""

from modelgen.models.blocks.appraisal import Appraisal
from modelgen.models.blocks.debt import LoanSchedule
from modelgen.models.blocks.depreciation import StraightLine
from modelgen.models.blocks.discounting import Discounting
from modelgen.models.blocks.levelised_cost import LevelisedCost
from modelgen.models.blocks.tax import IncomeTax

__all__ = ["Appraisal", "Discounting", "IncomeTax", "LevelisedCost", "LoanSchedule", "StraightLine"]

"""Discounting, appraisal, debt, depreciation and tax, written once for all the models."""

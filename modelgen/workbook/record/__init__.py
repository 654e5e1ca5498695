"""The record: a workbook's model and layout as data, kept in the workbook so that it can be verified from itself."""

"""A workbook's values as the engines have them, and how far the saved ones agree."""

"""From a case to an .xlsx file: layout, formulas, styles and charts."""

"""An audit as text, as a web page and as a marked copy of the workbook."""

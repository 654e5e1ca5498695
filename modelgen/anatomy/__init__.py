"""What any workbook is made of. Nothing here knows of rules or findings."""

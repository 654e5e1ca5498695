"""Any workbook in its own words, for a person who must review it: a pack of all its parts, and a trace of one cell."""

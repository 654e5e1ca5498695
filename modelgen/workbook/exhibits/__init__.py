"""What a workbook calculates beyond its scenarios. Each is written in the row language, so it is live and verified."""

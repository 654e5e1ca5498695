"""How much modelgen takes on. Past one of these it refuses at once; docs/limits.md explains each."""

MAX_PERIODS = 2_400
MAX_SCENARIOS = 100
MAX_CASE_FILE_BYTES = 2_000_000
MAX_TABLE_ROWS = 1_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_CELLS = 5_000_000
MAX_FORMULA_DEPTH = 100

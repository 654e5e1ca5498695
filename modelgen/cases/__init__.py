"""Case files, tables of cases, and numbers as people type them."""

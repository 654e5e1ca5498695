"""The calls that work on one case as a whole: run, build, list, describe, new and upgrade."""

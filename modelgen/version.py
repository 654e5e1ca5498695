"""The release, as the package and its files name it."""

__version__ = "0.1.0"

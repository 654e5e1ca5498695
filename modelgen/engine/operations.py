"""The engine's arrays, shaped (periods or 1, cases or 1) with NaN for "n/a", and helpers for those who hold them."""

from modelgen.language.array_forms import Array, as_text, list_length

__all__ = ["Array", "as_text", "list_length"]

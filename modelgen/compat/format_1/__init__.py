"""Format 1, which carries no record: its plan is worked out again as release 0.1.0 worked it out.

This package is frozen. It keeps that release's models, and what decided where each cell lay and what it held. It keeps
no styles, sizes or diagnostics, and shares the engine and the spelling of formulas with every format.
"""

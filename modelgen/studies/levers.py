from modelgen.studies.ranges import sweep

__all__ = ["sweep"]

"""One rule a file. Any function here that is marked with `@rule` runs in every audit."""

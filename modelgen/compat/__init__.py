"""All that is kept only for what earlier releases stored. Nothing else knows that they differ."""

"""One case from any source, evaluated and written: what the API, the batches and the studies share."""

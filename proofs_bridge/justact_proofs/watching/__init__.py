"""A quick sample of the checks that depend on one file of the spec, once or on each save."""

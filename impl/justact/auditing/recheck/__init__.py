"""An audit worked out again by the spec. Only the reading of files and signatures is shared."""

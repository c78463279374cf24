"""Events, their file format, and the import of the authors' format."""

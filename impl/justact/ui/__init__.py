"""The inspector and the report."""

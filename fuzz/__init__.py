"""Fuzzing the readers with atheris. `make fuzz` runs each in turn."""

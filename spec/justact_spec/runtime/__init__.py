"""The data exchange runtime. Read `messages`, `configs`, `updates`, `accesses`."""

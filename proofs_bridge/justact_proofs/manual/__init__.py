"""What `make docs` writes: the spec as linked pages, and the table of theorems in the docs."""

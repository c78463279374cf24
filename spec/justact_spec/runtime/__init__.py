"""The data exchange runtime. Read `messages`, `configs`, `updates`, `accesses`."""

# CrossHair cannot make up rules or actions. Its harnesses build them, and check these contracts.
# crosshair: off

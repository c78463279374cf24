"""The pure core: judge an action, apply an update."""

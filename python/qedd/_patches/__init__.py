"""From physical Bell pairs to surface-code patches: circuits, sampling and the shipped table."""

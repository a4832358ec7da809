"""Pictures of results. Needs matplotlib, the `plot` extra."""

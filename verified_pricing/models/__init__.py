"""Parameters, presets and each family's formulas, written once."""

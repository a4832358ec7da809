"""Proposes witnesses. A mistake here costs time or width, never truth."""

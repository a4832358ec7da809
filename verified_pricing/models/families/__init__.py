"""One module per family, each with a `FAMILY` class."""

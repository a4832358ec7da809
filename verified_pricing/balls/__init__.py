"""Exact input, enclosures, precision and the general-purpose bounds. Imports no other layer."""

"""Reads tables of numbers as other programs save them."""

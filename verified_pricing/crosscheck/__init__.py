"""Uncertified second opinions in mpmath, which share no pricing formula with `certify`."""

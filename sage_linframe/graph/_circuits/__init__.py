"""The steady state as a straight-line program."""

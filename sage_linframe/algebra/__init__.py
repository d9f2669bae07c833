"""Symbols, rings, labels, exact numbers, lattices and real roots. Nothing here knows of graphs, or is public."""

"""Speed and memory, as ratios measured within one run. Each module has ``rows()``; ``make bench`` prints them all."""

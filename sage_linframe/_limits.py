"""The limits on input and on work. The manual states them."""

LABEL_LENGTH = 100_000  # characters
NESTING = 100  # brackets within brackets
EXPONENT = 1_000
DIGITS = 4_000  # of one number, written out in full
LABEL_TERMS = 10_000  # of one label, expanded
STOICHIOMETRY = 1_000
RING_VARIABLES = 12_000  # Singular ends the process at 32,768, and slows quadratically before that
RING_DEGREE = 65_535  # Singular's largest exponent
FORMULA_BYTES = 3 * 10**9  # the estimated size of an expanded answer

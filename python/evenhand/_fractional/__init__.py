"""Finding the fractional allocation that a rule asks for."""

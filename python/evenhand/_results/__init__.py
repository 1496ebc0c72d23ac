"""The results, and the checks of what they claim."""

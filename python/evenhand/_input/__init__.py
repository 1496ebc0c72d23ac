"""Turning what users pass in into checked arrays."""

"""Reading instances and saved results from files."""

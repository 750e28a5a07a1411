"""The Python front end. The docstrings of its public functions are the manual's API reference."""

"""The workflow's stages, each a function from named inputs to files in the output folder `out`."""

"""The workflow's stages, each a function from named inputs to outputs."""

"""The structural VAR: its posterior, its restrictions and its samplers."""

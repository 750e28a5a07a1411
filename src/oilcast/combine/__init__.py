"""Point weights and density pools."""

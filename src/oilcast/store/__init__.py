"""The output folder: its layout and its files. It knows no plan."""

"""The papers' tables and figures, beside ours. Published figures enter no estimate."""

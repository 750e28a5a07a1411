"""The papers' main findings, each with a test and a verdict on two periods."""

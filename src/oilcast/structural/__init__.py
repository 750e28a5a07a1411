"""The identified VAR of chapter 4: restrictions, sampler, responses and scenarios."""

"""The public record: the data that ship, and the command that builds them."""

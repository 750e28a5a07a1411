"""The bundled data: the tables that ship with oilcast, and the command that builds them."""

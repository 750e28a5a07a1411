"""Which fits a config asks for, their names, and which are missing. It writes nothing."""

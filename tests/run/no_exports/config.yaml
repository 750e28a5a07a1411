# These runs are compared by their tables, and drawing PDFs would take a third of their time.
omit-from: [write_exports]

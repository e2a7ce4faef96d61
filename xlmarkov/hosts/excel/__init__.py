"""The add-in for Excel on Windows: VBA wrappers that reach Python through xlwings."""

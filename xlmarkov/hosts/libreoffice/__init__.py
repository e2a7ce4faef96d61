"""The LibreOffice Calc extension. `extension/` is the part that runs in Calc's own Python."""

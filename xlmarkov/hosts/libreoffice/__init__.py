"""The LibreOffice Calc extension. `in_calc` is the part that runs in Calc's own Python."""

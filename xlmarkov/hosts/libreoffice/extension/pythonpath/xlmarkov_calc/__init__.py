"""The Calc side of the extension: standard library and UNO only."""

"""The Calc side of the extension, packed as xlmarkov_calc: standard library and UNO only."""

"""The assets, in the order of a settlement: inputs, models, days, periods, and then what reads them."""

live total
totals = 1

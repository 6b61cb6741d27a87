"""`price` beside a second method, over the ranges that the manual states."""

"""Tables of cases, one a row, as people save them."""

collect_ignore = ["book", "added-in-44d1371"]  # stored books, which are not ours to keep current

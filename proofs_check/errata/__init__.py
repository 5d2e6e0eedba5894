"""Where the printed algorithm needs repair, and slips in the text, each shown by a computation."""

"""Reports as a terminal table, JSON, Markdown, LaTeX or a plot."""

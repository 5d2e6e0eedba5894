"""Ways to show a system or a result: text, LaTeX, figures and the walk-through."""

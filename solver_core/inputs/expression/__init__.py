"""The language of typed formulas: text → tokens → tree → values or LaTeX."""

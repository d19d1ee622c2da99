"""Any function of L applied to any vector, by full solves or from a reduced basis."""

"""From a table of stations to a kriged map: coordinates, the grid and its files."""

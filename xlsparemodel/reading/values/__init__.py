"""How a column's cells become numbers, dates and names."""

"""Which sheets are input, and where their headers and rows of data are."""

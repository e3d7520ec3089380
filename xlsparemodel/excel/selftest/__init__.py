"""The Self-test button: does this Excel do what the add-in counts on? On a scratch workbook."""

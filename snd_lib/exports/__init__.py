"""A result for people who do not use Python: CSV files, a workbook or a page."""

"""A response as flat tables, for CSV and for a workbook's sheets."""

"""From a user's CSV file, workbook or DataFrame to a sample."""

"""What every teaching device is made of: HTML, Markdown, mathematics and tables."""

"""What holds a page's results against other routes."""

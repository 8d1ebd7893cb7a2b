"""Pictures, and the page that explains a finished run."""

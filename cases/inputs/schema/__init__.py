"""What a case file may hold."""

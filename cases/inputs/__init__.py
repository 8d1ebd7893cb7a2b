"""What users type: quantities, bodies and case files."""

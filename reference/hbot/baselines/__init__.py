"""What Section 5 compares with."""

"""Section 5, on one resumable runner."""

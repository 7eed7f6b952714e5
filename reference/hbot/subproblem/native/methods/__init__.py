"""Methods that work alike on dense and matrix-free problems."""

"""CSV in and out, and writing files safely."""

"""What users write and bring."""

"""Text as people save it: encodings and numbers, and XML, YAML and CSV with their lines and limits."""

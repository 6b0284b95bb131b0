"""What RViz shows: markers, the dragged target and the generated description."""

"""One file a service, and what their requests share."""

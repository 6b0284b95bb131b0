"""What is asked of a jog, within which bounds, and what comes of it. See terms.pxd."""

"""The browser view. It needs the extra 'view'."""

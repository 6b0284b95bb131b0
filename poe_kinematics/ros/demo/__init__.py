"""What demo.launch.py adds to the node: an arm that sways, its looks, and a view that fits it."""

"""What demo.launch.py adds to the node: a make-believe arm, an obstacle, and a view that fits them."""

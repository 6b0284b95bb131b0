# One position for each joint of the arm, in radians or metres, in the order of the reply's joint_names.
float64[] positions

# The name of its branch, such as "front up no-flip". Empty if the arm has no named configurations.
string name

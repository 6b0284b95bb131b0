"""Which MoveIt's meaning a message has. Humble's is known by its messages, which lack the later fields."""

from moveit_msgs.msg import MoveItErrorCodes

IS_HUMBLE = not hasattr(MoveItErrorCodes(), "message")

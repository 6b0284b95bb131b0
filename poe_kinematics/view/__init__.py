"""The browser view. It needs the extra 'view'."""

from poe_kinematics.view.showing import show

__all__ = ["show"]

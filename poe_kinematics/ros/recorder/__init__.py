"""record_joints: at a key press, a row of joint positions for calibration. Start reading at session.py."""

"""The search for a free way in joint space, and its shortening."""

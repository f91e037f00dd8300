"""Lists the assignments to a small independent support, and checks them bit-sliced."""

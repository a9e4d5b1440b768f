"""The Learn page: short lessons, each a prediction and then a live exhibit."""

"""The Data page: generate, pick, upload or paste data, and see how it was read."""

from ipviz.ui.data.page import data_page

data_page()

"""All of the Streamlit code. A page starts with `ipviz.ui.shell.page`."""

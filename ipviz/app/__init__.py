"""All of the Streamlit code. A page starts with `ipviz.app.shell.page`."""

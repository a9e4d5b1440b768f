"""The computation behind Inspect and Compare. Nothing here knows about Streamlit or Plotly."""

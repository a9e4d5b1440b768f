"""Visitors' work, held by the server so that it outlives a connection. No Streamlit here."""

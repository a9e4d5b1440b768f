"""Thin Streamlit hosts for the player, the board, uploads and downloads."""

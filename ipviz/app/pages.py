"""The app's pages, by title."""

# Each one's script and icon.
PAGES = {
    "Play": ("app.py", ":material/play_circle:"),
    "Data": ("pages/data.py", ":material/table:"),
    "Inspect": ("pages/inspect.py", ":material/search:"),
    "Sandbox": ("pages/sandbox.py", ":material/gesture:"),
    "Compare": ("pages/compare.py", ":material/compare_arrows:"),
    "Learn": ("pages/learn.py", ":material/school:"),
}
# The last part of each one's address.
PATHS = {title: "" if title == "Play" else title.lower() for title in PAGES}

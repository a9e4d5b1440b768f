"""Why this k: for each candidate, how well its weakest cluster comes back, and what that means."""

import plotly.graph_objects as go

from ipviz.choosing_k import KChoice
from ipviz.figures import theme
from ipviz.structure import COMES_BACK
from ipviz.studies.realness import TITLES, about_choice

# None is green or red, because a cut is neither a discovery nor a failure.
_COLOURS = {
    "separate": theme.ACCENT,
    "repeatable": theme.translucent(theme.ACCENT, 0.45),
    "arbitrary": theme.translucent(theme.MUTED, 0.4),
}
_UNFADED = {"unselected": {"marker": {"opacity": 1}}}


def choice_figure(choice: KChoice, shown: int) -> go.Figure:
    """A bar for each k, with a frame around the one that is `shown`."""
    frame = choice.to_frame()
    figure = go.Figure(layout=theme.layout(barmode="overlay", bargap=0.25, dragmode=False))
    figure.update_layout(margin={"t": 22, "b": 24})
    for structure, colour in _COLOURS.items():
        rows = frame[frame["structure"] == structure]
        figure.add_bar(
            x=rows.index.tolist(),
            y=rows["agreement"].tolist(),
            name=TITLES[structure].capitalize(),
            marker_color=colour,
            hoverinfo="skip",
            **_UNFADED,
        )
    # A clear bar of full height lies over each, so that a short one is as easy to press.
    about = "≈ " if choice.sample_size else ""
    figure.add_bar(
        x=frame.index.tolist(),
        y=[1] * len(frame),
        marker_color="rgba(0,0,0,0)",
        showlegend=False,
        hoverinfo="text",
        hovertext=[
            f"k = {row.Index}: {TITLES[str(row.structure)]}<br>"
            f"Agreement {about}{row.agreement:.2f}, silhouette {about}{row.silhouette:.2f}"
            for row in frame.itertuples()
        ],
    )
    figure.add_hline(COMES_BACK, line={"color": theme.MUTED, "width": 1, "dash": "dot"})
    if shown in frame.index:
        outline = {"color": theme.MERGE, "width": 2}
        figure.add_shape(type="rect", x0=shown - 0.46, x1=shown + 0.46, y0=0, y1=1.06, line=outline)
    ticks = [f"<b>k = {k}</b>" if k == shown else str(k) for k in frame.index]
    figure.update_xaxes(tickvals=frame.index.tolist(), ticktext=ticks, tickangle=0, fixedrange=True)
    figure.update_yaxes(
        range=[0, 1.1], tickvals=[COMES_BACK], ticktext=["Comes<br>back"], fixedrange=True
    )
    figure.update_layout(
        yaxis_showgrid=False, legend={"itemclick": False, "itemdoubleclick": False}
    )
    return figure


def notebook_figure(choice: KChoice) -> go.Figure:
    """The same figure with a title, to stand alone."""
    figure = choice_figure(choice, choice.k)
    figure.update_layout(
        template="plotly_white",
        title={"text": about_choice(choice), "x": 0.01},
        margin={"t": 90},
        # A notebook's theme is unknown here, so the figure brings its own background.
        paper_bgcolor="white",
        xaxis={"automargin": True},
        yaxis={
            "title": "Agreement of the weakest cluster",
            "automargin": True,
            "tickvals": [0, 0.5, COMES_BACK, 1],
            "ticktext": ["0", "0.5", "Comes back", "1"],
        },
    )
    return figure

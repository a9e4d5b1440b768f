"""`Audit.plot`: the silhouette plot under its verdict, as a figure that stands alone."""

import plotly.graph_objects as go

from ipviz.figures import theme
from ipviz.figures.envy_charts import silhouette_plot
from ipviz.stability.findings import Audit
from ipviz.studies.verdict import verdict_on


def audit_figure(audit: Audit) -> go.Figure:
    figure = go.Figure(silhouette_plot(audit))
    figure.update_layout(
        template="plotly_white",
        title={"text": theme.plain(verdict_on(audit).headline), "x": 0.01},
        margin={"t": 72},
        # A notebook's theme is unknown here, so the figure brings its own background.
        paper_bgcolor="white",
        xaxis={"automargin": True},
        yaxis={"title": "Cluster", "automargin": True},
    )
    return figure

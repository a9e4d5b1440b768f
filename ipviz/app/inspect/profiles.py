"""The Profiles view: what each cluster is, in the data's own units."""

import streamlit as st

from ipviz import wording
from ipviz.app.inspect.choosing import Case
from ipviz.app.inspect.inspection import Inspection
from ipviz.app.widgets import controls as widgets
from ipviz.app.widgets import elements
from ipviz.app.widgets.elements import Markup, tag
from ipviz.app.widgets.progress import compute
from ipviz.figures import palette
from ipviz.studies.audited import AuditedClustering
from ipviz.studies.meaning import NOTABLE_GAP, Profile, Trait, profiles
from ipviz.studies.sentences import marked
from ipviz.tables.notes import listing

_AT_ONCE = 12
_MOST_FEATURES = 40


def profiles_view(case: Case, inspection: Inspection) -> None:
    audited = case.audited
    found = compute(
        "inspect-profiles", case.key, lambda _: profiles(audited), label="Profiling", keep=1
    )
    if found is None:
        return
    first = inspection.first_profile if inspection.first_profile < len(found) else 0
    if len(found) > _AT_ONCE:
        widgets.menu(
            "Clusters shown",
            range(0, len(found), _AT_ONCE),
            format_func=lambda at: f"{at + 1} to {min(at + _AT_ONCE, len(found))} of {len(found)}",
            width=200,
            **widgets.bound(
                f"inspect-profiles-{len(found)}",
                first,
                lambda at: setattr(inspection, "first_profile", at),
            ),
        )
    shown = found[first : first + _AT_ONCE]
    cards = (_card(audited, profile) for profile in shown)
    st.html(tag("div", *cards, class_="ipviz-profiles", data_testid="profiles"))
    if shown[0].traits:
        _table(audited, shown)
    else:
        st.caption("A matrix of distances has no features, so a cluster is known by its members.")


def _card(audited: AuditedClustering, profile: Profile) -> Markup:
    audit = audited.audit
    envious = f"{marked(f'{profile.n_envious:,}', audited.envy_estimated)} envious"
    if audit.alpha != 1:
        envious += f" at α = {wording.ratio(audit.alpha)}"
    typical = listing([str(name) for name in audited.dataset.names[profile.typical]])
    return tag(
        "article",
        tag("h3", elements.cluster_name(audited, profile.code, "Cluster "), tag("small", envious)),
        tag("p", profile.sentence),
        tag("p", tag("b", "Most typical: "), typical) if profile.traits and typical else "",
        style=f"border-top-color: {palette.colour(profile.code)}",
    )


def _table(audited: AuditedClustering, shown: list[Profile]) -> None:
    """The features that tell these clusters apart come first."""
    by_feature = list(zip(*(profile.traits for profile in shown), strict=True))
    by_feature.sort(key=lambda traits: -max(abs(trait.gap) for trait in traits))
    rows = [
        [traits[0].column, *map(_cell, traits), _overall(traits)]
        for traits in by_feature[:_MOST_FEATURES]
    ]
    header = [
        "Feature",
        *(elements.cluster_name(audited, p.code, "Cluster ") for p in shown),
        "All points",
    ]
    elements.table(header, rows, test_id="profile-table")
    words = [
        "Means in the data's own units; for a category, its share. ▲ is well above all points, and "
        "▼ well below."
    ]
    if len(rows) < len(by_feature):
        words.append(f"The {len(rows)} of {len(by_feature):,} features that differ most.")
    st.caption(" ".join(words))


def _overall(traits: tuple[Trait, ...]) -> Markup:
    """A feature's value over all points, for each category that one of the clusters shows."""
    return tag("span", ", ".join(dict.fromkeys(t.overall for t in traits)), class_="ipviz-overall")


def _cell(trait: Trait) -> object:
    if abs(trait.gap) < NOTABLE_GAP:
        return trait.value
    direction, arrow = ("high", "▲") if trait.gap > 0 else ("low", "▼")
    strength = f"--strength: {min(abs(trait.gap), 2) * 22:.0f}%"
    return tag("span", f"{arrow} {trait.value}", class_=f"ipviz-{direction}", style=strength)

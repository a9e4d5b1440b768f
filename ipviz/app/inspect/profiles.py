"""The Profiles view: what each cluster is, in the data's own units."""

import streamlit as st

from ipviz import wording
from ipviz.app.inspect.choosing import Case
from ipviz.app.inspect.inspection import Inspection
from ipviz.app.state.app_state import AppState
from ipviz.app.widgets import controls as widgets
from ipviz.app.widgets import elements
from ipviz.app.widgets.elements import Markup, tag
from ipviz.app.widgets.progress import compute
from ipviz.app.widgets.text import as_typed
from ipviz.figures import palette
from ipviz.studies.audited import AuditedClustering
from ipviz.studies.meaning import NOTABLE_GAP, Profile, Trait, profiles
from ipviz.studies.naming import LONGEST_NAME
from ipviz.studies.sentences import marked
from ipviz.tables.notes import listing

_AT_ONCE = 12
_MOST_FEATURES = 40
_REFUSAL = "inspect-names-refused"


def profiles_view(case: Case, state: AppState, inspection: Inspection) -> None:
    audited = case.audited
    found = compute(
        "inspect-profiles", case.key, lambda _: profiles(audited), label="Profiling", keep=1
    )
    if found is None:
        return
    first = inspection.first_profile if inspection.first_profile < len(found) else 0
    shown = found[first : first + _AT_ONCE]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        _rename_menu(case, state, shown)
        if len(found) > _AT_ONCE:
            widgets.menu(
                "Clusters shown",
                range(0, len(found), _AT_ONCE),
                format_func=lambda at: (
                    f"{at + 1} to {min(at + _AT_ONCE, len(found))} of {len(found)}"
                ),
                width=200,
                **widgets.bound(
                    f"inspect-profiles-{len(found)}",
                    first,
                    lambda at: setattr(inspection, "first_profile", at),
                ),
            )
    cards = (_card(audited, profile) for profile in shown)
    st.html(tag("div", *cards, class_="ipviz-profiles", data_testid="profiles"))
    if shown[0].traits or shown[0].others:
        _table(audited, shown)
    else:
        st.caption("A matrix of distances has no features, so a cluster is known by its members.")


def _rename_menu(case: Case, state: AppState, shown: list[Profile]) -> None:
    current = [str(name) for name in case.audited.names]
    given = state.result.names if state.result and case.selection is state else None
    label_of = {new: old for old, new in (given or state.cluster_names.of(case.unnamed)).items()}
    labels = [label_of.get(name, name) for name in current]
    # The fields are replaced when the clusters or their names change.
    keys = {p.code: f"cluster-name-{p.code}-{hash((case.key, *current))}" for p in shown}

    def save() -> None:
        typed = [
            st.session_state.get(keys.get(code, ""), name) for code, name in enumerate(current)
        ]
        try:
            state.cluster_names.give(case.unnamed, dict(zip(labels, typed, strict=True)))
        except ValueError as error:
            st.session_state[_REFUSAL] = str(error)

    with st.popover("Rename clusters", icon=":material/edit:"), st.form("rename", border=False):
        fields = st.container(horizontal=True, width=440)
        for profile in shown:
            fields.text_input(
                f"Cluster {as_typed(labels[profile.code])}, {wording.count(profile.size, 'point')}",
                current[profile.code],
                max_chars=max(LONGEST_NAME, len(current[profile.code])),
                placeholder=labels[profile.code],
                key=keys[profile.code],
                width=210,
            )
        if refusal := st.session_state.pop(_REFUSAL, None):
            st.error(as_typed(refusal))
        st.form_submit_button("Save names", type="primary", on_click=save)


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
        tag("p", tag("b", "Not clustered on: "), profile.also) if profile.also else "",
        tag("p", tag("b", "Most typical: "), typical) if profile.traits and typical else "",
        style=f"border-top-color: {palette.colour(profile.code)}",
    )


def _table(audited: AuditedClustering, shown: list[Profile]) -> None:
    words = [
        "Means in the data's own units; for a category, its share. ▲ is well above all points, and "
        "▼ well below."
    ]
    names = [elements.cluster_name(audited, profile.code, "Cluster ") for profile in shown]
    rows: list[list[object]] = []
    for noun, by_cluster in (
        ("features", [profile.traits for profile in shown]),
        ("other columns", [profile.others for profile in shown]),
    ):
        # The columns that tell these clusters apart come first.
        by_column = list(zip(*by_cluster, strict=True))
        by_column.sort(key=lambda traits: -max(abs(trait.gap) for trait in traits))
        if by_column and noun != "features":
            rows.append([tag("small", "Not clustered on:"), *[""] * (len(shown) + 1)])
        rows += [
            [traits[0].column, *map(_cell, traits), _overall(traits)]
            for traits in by_column[:_MOST_FEATURES]
        ]
        if len(by_column) > _MOST_FEATURES:
            words.append(f"The {_MOST_FEATURES} of {len(by_column):,} {noun} that differ most.")
    elements.table(["Feature", *names, "All points"], rows, test_id="profile-table")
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

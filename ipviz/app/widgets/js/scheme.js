// Marks the page as light or dark for our style sheets. A media query would miss a theme chosen in
// Streamlit's menu, and Safari 16 cannot choose between two colours by the colour scheme.

/** @param {import("../../js/streamlit.js").Component<null>} component */
export default function ({ parentElement }) {
  document.documentElement.dataset.ipvizScheme = getComputedStyle(parentElement).colorScheme;
}

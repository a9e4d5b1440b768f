// Besides the usual rules, this keeps every script and style sheet within what Safari 16.0 can run.

import css from "@eslint/css";
import js from "@eslint/js";
import compat from "eslint-plugin-compat";
import globals from "globals";

/** Takes pairs of a selector of syntax and the advice for someone who wrote it. */
function forbid(...pairs) {
  return ["error", ...pairs.map(([selector, advice]) => ({ selector, message: advice }))];
}

const scripts = {
  files: ["**/*.js"],
  plugins: { compat },
  languageOptions: { ecmaVersion: 2022, globals: globals.browser },
  settings: { browsers: ["safari 16.0", "ios_saf 16.0"], lintAllEsApis: true },
  rules: {
    ...js.configs.recommended.rules,
    "compat/compat": "error",
    // These are the two parts of ECMAScript 2022 that came only with Safari 16.4.
    "no-restricted-syntax": forbid(
      ["StaticBlock", "Safari 16 has no static blocks."],
      ["Literal[regex.pattern=/\\(\\?<[=!]/]", "Safari 16 has no lookbehind."],
    ),
    eqeqeq: "error",
    "no-shadow": "error",
    "no-var": "error",
    "prefer-const": "error",
    "no-restricted-properties": [
      "error",
      // Names and titles come from users' files, and must stay text.
      ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
        property,
        message: "Build elements with dom.js, or set textContent.",
      })),
      // The plugin cannot tell the class of an object, so it misses newer methods.
      ...["checkVisibility", "showPopover", "togglePopover", "startViewTransition"].map(
        (property) => ({ property, message: "Safari 16 does not have it." }),
      ),
    ],
  },
};

const styles = {
  files: ["**/*.css"],
  plugins: { css },
  language: "css/css",
  rules: {
    // Safari 16.0 has what all browsers had in 2022, and these, which other browsers got later.
    "css/use-baseline": [
      "error",
      {
        available: 2022,
        allowAtRules: ["container", "page"],
        allowSelectors: ["has", "fullscreen", "selection"],
        allowProperties: [
          ...["container", "container-type", "container-name", "accent-color", "outline"],
          ...["overscroll-behavior", "paint-order"],
          // Safari has these two with -webkit- in front, so write both spellings.
          ...["user-select", "print-color-adjust"],
        ],
        // Safari ignores these hints for printing, and does no harm.
        allowPropertyValues: { "break-after": ["avoid"], "break-before": ["avoid"] },
        allowUnits: ["cqw", "cqh", "cqi", "cqb", "cqmin", "cqmax"],
      },
    ],
    "no-restricted-syntax": forbid(
      ["Rule :matches(Rule, Atrule)", "Safari 16 has no nested rules."],
      ["Atrule[name=media] FeatureRange", "Safari 16 needs min-width and max-width in @media."],
      // The rule above does not look inside custom properties.
      [
        "Raw[value=/light-dark|color-mix/]:not(Atrule[name=supports] *)",
        "Safari 16 lacks this function. Give a plain colour, and this one under @supports.",
      ],
    ),
  },
};

export default [scripts, styles];

// Stands in for a large component, whose code comes in a message of its own. See components.py.

/** @typedef {import("./streamlit.js").Component<{code: string}>} Component */

/** The latest call for each element whose code has not come yet. @type {WeakMap<HTMLElement, Component>} */
const waiting = new WeakMap();

/** @param {Component} component */
export default function (component) {
  const { data, parentElement } = component;
  /** @type {(() => void) | undefined} */
  let cleanUp;
  const start = () => (cleanUp = Reflect.get(globalThis, data.code)(component));
  if (data.code in globalThis) start();
  else {
    waiting.set(parentElement, component);
    const startIfLatest = () => waiting.get(parentElement) === component && start();
    addEventListener(data.code, startIfLatest, { once: true });
  }
  return () => {
    if (waiting.get(parentElement) === component) waiting.delete(parentElement);
    cleanUp?.();
  };
}

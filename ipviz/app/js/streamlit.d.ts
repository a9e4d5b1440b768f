/** What Streamlit hands to a component's default export, each time that its data or theme changes. */
export interface Component<Data> {
  data: Data;
  key: string;
  parentElement: HTMLElement;
  setStateValue(name: string, value: unknown): void;
  setTriggerValue(name: string, value: unknown): void;
}

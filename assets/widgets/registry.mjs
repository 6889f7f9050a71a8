// Dash looks in `window.toll_tuner` for each `Widget("Name", ...)` of components/controls/widgets.py.
export const components = {};

window.toll_tuner = components;

// For example, `register({ Clock })`. The widget's keyword arguments become the component's props.
export function register(named) {
  Object.assign(components, named);
}

// A modal dialog, open for as long as it is drawn. Escape, Close or a click outside it calls `onClose`.
const { createElement: h, useId, useLayoutEffect, useRef } = React;

export function Dialog({ title, className, onClose, children }) {
  const dialog = useRef();
  const heading = useId();
  useLayoutEffect(() => dialog.current.showModal(), []);
  const close = () => dialog.current.close();
  const element = h("dialog", {
    ref: dialog, className: `export-dialog ${className}`, "aria-labelledby": heading, closedby: "any", onClose,
    onKeyDown: (event) => event.stopPropagation(), // or Escape would also close what opened it
  },
  h("div", { className: "heading" }, h("h2", { id: heading }, title), h("button", { type: "button", onClick: close }, "Close")),
  children);
  return window.ReactDOM.createPortal(element, document.body);
}

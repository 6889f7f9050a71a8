// Starts the conversation with the server once Dash has drawn the frame, and ties it to the window.
import { act, keepNow, openAddress, start } from "../store/store.mjs";
import { register } from "./registry.mjs";

function undoByKey(event) {
  const key = event.key?.toLowerCase();
  const isShortcut = (event.ctrlKey || event.metaKey) && !event.altKey && ["z", "y"].includes(key);
  // While a box holds text that is not yet entered, the keys are the box's own.
  if (!isShortcut || event.target.dataset?.typing) return;
  event.preventDefault();
  const isRedo = key === "y" || event.shiftKey;
  act({ name: isRedo ? "redo" : "undo" });
}

function leave() {
  document.activeElement?.blur(); // which enters what is being typed
  keepNow();
}

function Session({ defaults, regions }) {
  React.useEffect(() => {
    addEventListener("hashchange", openAddress);
    addEventListener("keydown", undoByKey);
    addEventListener("pagehide", leave);
    start(defaults, regions);
  }, []);
  return null;
}

register({ Session });

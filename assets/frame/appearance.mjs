// The switches for the dark theme and for Present, and what a lecturer chooses while presenting.
import { useValue } from "../store/hooks.mjs";
import { set } from "../store/store.mjs";
import { register } from "../widgets/registry.mjs";

const { createElement: h, useEffect, useState } = React;
const OWN_COMPUTER = ["localhost", "127.0.0.1", "[::1]"];

function ThemeButton() {
  const isDark = useValue("options.theme") === "dark";
  const onClick = () => set({ "options.theme": isDark ? "light" : "dark" });
  return h("button", { className: "theme", "aria-pressed": isDark, onClick }, "Dark");
}

// Escape first closes or clears whatever is open, and only then leaves.
function leaveOnEscape(event) {
  if (event.key !== "Escape" || event.defaultPrevented) return;
  if (event.target.closest?.("[data-typing], dialog, .evidence")) return;
  set({ "options.presenter": false });
}

function PresentButton() {
  const isPresenting = Boolean(useValue("options.presenter"));
  useEffect(() => {
    if (!isPresenting) return undefined;
    addEventListener("keydown", leaveOnEscape);
    return () => removeEventListener("keydown", leaveOnEscape);
  }, [isPresenting]);
  const onClick = () => set({ "options.presenter": !isPresenting });
  if (isPresenting) return h("button", { className: "present", title: "Or press Esc.", onClick }, "Leave");
  return h("button", { className: "present", title: "Bigger charts, for the back of a room.", onClick }, "Present");
}

function qrCaption(picture) {
  if (picture === null) return "This link is too long for a QR code.";
  if (OWN_COMPUTER.includes(location.hostname)) return "Opens on this computer only. To share it, serve with --host 0.0.0.0.";
  return "Scan to open this run.";
}

function QrCode() {
  const [isLarge, setLarge] = useState(false);
  const picture = useValue("qr");
  const props = {
    className: isLarge ? "qr large" : "qr",
    title: "Click to resize",
    "data-keeps-menu": true,
    onClick: () => setLarge(!isLarge),
    onBlur: () => setLarge(false),
  };
  return h("button", props, picture && h("img", { src: picture, alt: "QR code of this page's link" }), qrCaption(picture));
}

// `sliders` holds a path and a name for each slider that can be shown.
function SliderPicks({ sliders }) {
  const picks = useValue("options.presented_sliders") ?? [];

  function toggle(path) {
    const others = picks.filter((each) => each !== path);
    set({ "options.presented_sliders": picks.includes(path) ? others : [...others, path] });
  }

  const box = ([path, name]) => h("label", { key: path, className: "switch" },
    h("input", { type: "checkbox", checked: picks.includes(path), onChange: () => toggle(path) }), name);
  return h("fieldset", { className: "group picks" }, h("legend", null, "Sliders to show"), sliders.map(box));
}

register({ ThemeButton, PresentButton, QrCode, SliderPicks });

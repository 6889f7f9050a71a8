// The address bar, which always holds a link to what the page shows.
import { IS_EMBEDDED, WHOLE_PAGE } from "./embedding.mjs";

const RETRY_MS = 2000;

let timer;

export const site = () => (IS_EMBEDDED ? WHOLE_PAGE : location.origin + location.pathname);

export function linkTo({ lastGood, shown }) {
  const link = `${site()}#s=${lastGood}`;
  return shown ? `${link}&${shown}` : link;
}

export function cancelWriting() {
  clearTimeout(timer);
}

export function write(link, afterMs = 0) {
  if (IS_EMBEDDED) return; // its address stays its author's, so that a reload starts afresh
  cancelWriting();
  if (afterMs) {
    timer = setTimeout(write, afterMs, link);
    return;
  }
  if (location.href === link) return;
  try {
    history.replaceState(null, "", link);
  } catch {
    write(link, RETRY_MS); // Safari limits how often the address may change
  }
}

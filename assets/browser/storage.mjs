// What outlives a reload: preferences in this browser, and the work in this tab.
import { IS_EMBEDDED } from "./embedding.mjs";

const WORK = "work-1";
const HISTORY_DEPTHS = [Infinity, 50, 10, 1]; // tried in turn, until the work fits

// Storage may be blocked or full. An embedded chart uses none, or the frames of one page would share their work.
function attempt(use) {
  if (IS_EMBEDDED) return null;
  try {
    return use();
  } catch {
    return null;
  }
}

export const preference = (key) => attempt(() => localStorage.getItem(key));

export const prefer = (key, value) => attempt(() => localStorage.setItem(key, value));

export const loadWork = () => attempt(() => JSON.parse(sessionStorage.getItem(WORK)));

// A visitor's files are too large to keep; the sample is only a name.
function withoutFiles(upload) {
  if (!upload?.content && !upload?.files?.length) return upload;
  return { name: upload.name, gone: true, files: upload.files && [] };
}

function slimmed(desk, depth) {
  const slim = { ...desk, upload: withoutFiles(desk.upload) };
  if (desk.history) {
    const { done, undone } = desk.history;
    slim.history = { ...desk.history, done: done.slice(-depth), undone: undone.slice(-depth) };
  }
  return slim;
}

// Without room for it all, the oldest steps go first.
export function saveWork(work) {
  for (const depth of HISTORY_DEPTHS) {
    const desks = {};
    for (const [name, desk] of Object.entries(work.desks)) desks[name] = slimmed(desk, depth);
    const text = JSON.stringify({ ...work, desks });
    if (attempt(() => sessionStorage.setItem(WORK, text)) !== null) return;
  }
  attempt(() => sessionStorage.removeItem(WORK)); // or a reload would bring back older work
}

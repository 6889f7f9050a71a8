// What outlives a reload: preferences in this browser, and the work in this tab.
window.tollStorage = (() => {
  "use strict";
  const WORK = "work-1";

  // Storage may be blocked or full.
  function attempt(use) {
    try {
      return use();
    } catch {
      return null;
    }
  }

  const preference = (key) => attempt(() => localStorage.getItem(key));
  const prefer = (key, value) => attempt(() => localStorage.setItem(key, value));
  const load = () => attempt(() => JSON.parse(sessionStorage.getItem(WORK)));

  // A visitor's files are too large to keep; the sample is only a name.
  const slim = (upload) => (upload?.content || upload?.files?.length ? { name: upload.name, gone: true, files: upload.files && [] } : upload);

  // Without room for it all, the oldest steps go first. Says whether the work was kept.
  function save({ desks, ...rest }) {
    for (const depth of [Infinity, 50, 10, 1]) {
      const kept = Object.entries(desks).map(([name, { history, upload, ...desk }]) => [name, {
        ...desk,
        upload: slim(upload),
        history: history && { ...history, done: history.done.slice(-depth), undone: history.undone.slice(-depth) },
      }]);
      const text = JSON.stringify({ ...rest, desks: Object.fromEntries(kept) });
      if (attempt(() => sessionStorage.setItem(WORK, text)) !== null) return true;
    }
    attempt(() => sessionStorage.removeItem(WORK)); // or a reload would bring back older work
    return false;
  }

  return { preference, prefer, load, save };
})();
